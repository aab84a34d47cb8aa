"""Surveys simulated from a specification and known values."""

from strauss_scr.released import forwarding

__getattr__ = forwarding(__name__)
