"""The Strauss point process: drawing from it, and its normalising constants."""

from strauss_scr.released import forwarding

__getattr__ = forwarding(__name__)
