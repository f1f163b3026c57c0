"""Tools that know nothing of the model: checks, text forms, compiling and files. Internal."""
