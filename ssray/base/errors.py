"""The errors that a user should see as one message, with no traceback."""


class InputError(ValueError):
    """A setting or a file cannot be used. The message names it and says what is allowed."""

    def __init__(self, message: object = "", *more: object, key: str | None = None) -> None:
        super().__init__(message, *more)
        self.key = key  # the setting that is at fault, if one is


class RunError(RuntimeError):
    """The input was fine, but the run could not finish: a full disk, a lost cluster."""
