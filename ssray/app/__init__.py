"""The planning page: a thin layer on the public functions, served to this machine alone."""
