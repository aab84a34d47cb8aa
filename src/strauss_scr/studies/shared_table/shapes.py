"""The domains on which the shared table is fitted, and those that are held out to test it."""

import numpy as np
import shapely
from shapely import affinity

from strauss_scr.survey.trapping import Domain

SIDE = 1000.0  # metres; only the shapes matter


def random_shape(rng: np.random.Generator) -> Domain:
    """Draw a rectangle, an ellipse, a buffered grid or line, some discs, or ground with holes."""
    box = shapely.box(0, 0, SIDE, SIDE / 8 ** rng.random() ** 2)
    places = rng.uniform(0, box.bounds[2:], (rng.integers(2, 9), 2))
    radii = np.sqrt(box.area / len(places)) * rng.uniform(0.1, 0.7, len(places))
    discs = shapely.points(places)
    match rng.integers(6):
        case 0:
            return box
        case 1:
            return affinity.scale(shapely.Point(0, 0).buffer(1), *box.bounds[2:])
        case 2:
            return box.buffer(SIDE * rng.uniform(0.05, 0.6))
        case 3:
            return shapely.LineString(places).buffer(radii[0] / 2)
        case 4:
            return shapely.union_all(shapely.buffer(discs, radii))
    return box - shapely.union_all(shapely.buffer(discs, radii / 2))


def held_out() -> dict[str, tuple[Domain, int]]:
    """Give shapes of other kinds than those, each with the number of animals to put on it."""
    square = shapely.box(0, 0, SIDE, SIDE)
    cells = [shapely.box(x, y, x + 400, y + 300) for x, y in [(0, 0), (450, 50), (100, 500)]]
    lakes = [shapely.box(150, 150, 450, 400), shapely.Polygon([(550, 500), (900, 600), (600, 850)])]
    teeth = [shapely.box(x, 300, x + 120, SIDE) for x in (250, 620)]
    return {
        "square": (square, 150),
        "holes": (square - shapely.union_all(lakes), 120),
        "strip": (shapely.box(0, 0, 6 * SIDE, SIDE), 100),
        "narrow-strip": (shapely.box(0, 0, 12 * SIDE, SIDE), 100),
        "patches": (shapely.union_all([*cells, shapely.Point(800, 700).buffer(200)]), 120),
        "inlets": (square - shapely.union_all(teeth), 120),
        "few-animals": (shapely.Polygon([(0, 0), (SIDE, 200), (900, 900), (100, 700)]), 12),
        "many-animals": (shapely.Polygon([(0, 0), (SIDE, 0), (700, 800), (200, 900)]), 600),
        "thousands": (shapely.box(0, 0, SIDE, 0.6 * SIDE).buffer(100), 2000),
        "most-animals": (shapely.Point(0, 0).buffer(SIDE), 4000),
    }
