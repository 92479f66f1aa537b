"""The public functions and classes, and the runner that they share with the command line."""
