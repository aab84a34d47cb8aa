"""The errors and warnings that users are meant to read."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause; the command line exits with 2."""


class FitWarning(UserWarning):
    """A fit ended, but its numbers need care."""
