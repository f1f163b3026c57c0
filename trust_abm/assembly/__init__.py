"""From a network and parameters to the arrays that the rules work on. Internal."""
