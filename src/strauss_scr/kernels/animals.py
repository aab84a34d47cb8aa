"""The animals of one survey, a row for each, with what is cached of them."""

from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.simd import WIDTH, Vector, aligned, load, positions, store, total, where
from strauss_scr.kernels.structs import Floats, Floats2, Struct, Variable


class Animals(Struct):
    """The caught animals come first, in the survey's order, and then those never caught.

    Under thinning, a row that was never caught may be a point where no animal lives.
    """

    caught: int
    n: Variable[int]  # the rows in use
    columns: Floats2  # all of those down to `exposure`, so that they can be copied together
    x: Floats
    y: Floats
    population: Floats  # its number among the survey's populations
    traits: Floats  # the observation model's number for its combination of traits
    score: Floats  # the surface's X(s) beta
    log_likelihood: Floats  # of its captures
    log_weight: Floats  # that, and the surface's part in the density of its centre
    exposure: Floats2  # the observation model's own, (some, rows)
    # Room for a move's work, by row.
    log_ratio: Floats
    log_u: Floats
    scale: Floats

    def __init__(self, caught: int, rows: int, exposures: int) -> None:
        self.caught, self.columns = caught, aligned(7 + exposures, rows)
        self.x, self.y, self.population, self.traits, self.score = self.columns[:5]
        self.log_likelihood, self.log_weight = self.columns[5:7]
        self.exposure = self.columns[7:]
        self.log_ratio, self.log_u, self.scale = aligned(3, rows)

    def blank(self) -> "Animals":
        """Make room for another set of the same animals."""
        return Animals(self.caught, len(self.x), len(self.exposure))


@inline
def before(stop: int, i: int) -> Vector:
    """Mark the rows of the block at i that come before `stop`."""
    return positions() < stop - i


@inline
def copy_row(source: Animals, i: int, target: Animals, j: int) -> None:
    for k in range(len(source.columns)):
        target.columns[k, j] = source.columns[k, i]


@inline
def copy_block(source: Animals, target: Animals, i: int, chosen: Vector) -> None:
    """Copy the chosen rows of the block that starts at i."""
    for k in range(len(source.columns)):
        column = target.columns[k]
        store(column, i, where(chosen, load(source.columns[k], i), load(column, i)))


@step
def copy_rows(source: Animals, target: Animals, n: int) -> None:
    for i in range(0, n, WIDTH):
        copy_block(source, target, i, before(n, i))


@inline
def gain_in_block(old: Animals, new: Animals, i: int) -> Vector:
    return load(new.log_weight, i) - load(old.log_weight, i)


@step
def total_gain(old: Animals, new: Animals) -> float:
    """Add up the change in every animal's log weight."""
    gain = 0.0
    for i in range(0, old.n, WIDTH):
        gain += total(where(before(old.n, i), gain_in_block(old, new, i), 0.0))
    return gain
