"""Pages, plots and tables for people to read."""

from strauss_scr.released import forwarding

__getattr__ = forwarding(__name__)
