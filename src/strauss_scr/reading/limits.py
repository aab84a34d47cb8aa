"""The largest input that is read. Beyond these, a file is more likely wrong than large."""

BYTES = 500_000_000
TABLE_CELLS = 50_000_000
CAPTURES = 1_000_000
TRAPS = 100_000
OCCASIONS = 10_000
TRAP_OCCASIONS = 20_000_000  # the entries of the effort matrix
MAP_POINTS = 2_000_000  # the vertices, or a mask's cells, in a text file
COVARIATE_CELLS = 1_000_000
CATEGORIES = 20
