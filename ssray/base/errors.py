"""The errors that a user should see as one message, with no traceback."""


class InputError(ValueError):
    """A setting or a file cannot be used. The message names it and says what is allowed."""


class RunError(RuntimeError):
    """The input was fine, but the run could not finish: a full disk, a lost cluster."""
