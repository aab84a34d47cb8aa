"""The paper's design, with the values that it leaves unstated filled in."""

from strauss_scr.paper.traps import trap_grid
from strauss_scr.survey import Survey

BUFFER = 20.0  # metres round the traps' bounding box; unstated, but it gives Table 2


def vole_design(occasions: int = 8) -> Survey:
    """The vole traps. The paper gives no number of occasions; 8 gives its interval widths."""
    traps = trap_grid(columns=11, rows=18, spacing=7.0, corner=(3, 2))
    return Survey.from_arrays(traps, occasions)
