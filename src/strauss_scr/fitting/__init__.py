"""One analysis: the user's options, defaults for the rest, the fits and their storage."""

from strauss_scr.released import forwarding

__getattr__ = forwarding(__name__)
