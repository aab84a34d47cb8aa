"""Reading the files that ecologists have.

Bytes become cells in `tables`, cells become a survey in `surveys`, and `maps` reads the ground.
"""

from strauss_scr.released import forwarding

__getattr__ = forwarding(__name__)
