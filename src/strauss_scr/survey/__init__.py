"""What was observed: traps, captures and covariates, and the files that they are kept in."""

from strauss_scr.released import forwarding

__getattr__ = forwarding(__name__)
