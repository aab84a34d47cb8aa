"""Reading the files that ecologists have.

Bytes become cells in `tables`, and `dialects` make plain tables of them. `selecting` picks rows and
populations, and `surveys` builds each, with `dates` and further `columns`. `maps` reads the ground.
"""

from strauss_scr.released import forwarding

__getattr__ = forwarding(__name__)
