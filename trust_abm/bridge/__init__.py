"""Joins the compiled rules to Mesa and to the Python methods of agents. Internal."""
