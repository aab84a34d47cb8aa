"""How the density of animals varies over the ground: evenly, or with habitat covariates X(s)."""

from strauss_scr.kernels.animals import Animals, before
from strauss_scr.kernels.elementary import exp, greatest, least, log
from strauss_scr.kernels.jit import inline, step
from strauss_scr.kernels.simd import WIDTH, Vector, fma, gather, load, rint, splat, store, where
from strauss_scr.kernels.structs import Doubles, Floats, Floats2, Floats3, Struct, virtual


class Habitat(Struct):
    """A raster of the covariates."""

    values: Floats3  # (rows, columns, p); p is 0 without covariates
    west: float
    south: float
    columns_per_metre: float
    rows_per_metre: float


@inline
def linear_predictor(habitat: Habitat, beta: Doubles, x: float, y: float) -> float:
    rows, columns, _ = habitat.values.shape
    row = min(max(int((y - habitat.south) * habitat.rows_per_metre), 0), rows - 1)
    column = min(max(int((x - habitat.west) * habitat.columns_per_metre), 0), columns - 1)
    value = 0.0
    for k in range(len(beta)):
        value += habitat.values[row, column, k] * beta[k]
    return value


@step
def total_predictor(habitat: Habitat, beta: Doubles, x: Floats, y: Floats, n: int) -> float:
    """Add up X(s_i) beta over n centres."""
    value = 0.0
    for i in range(n if len(beta) else 0):
        value += linear_predictor(habitat, beta, x[i], y[i])
    return value


class Surface(Struct):
    """Even ground, and the questions that every surface answers."""

    @virtual
    def score(self, animals: Animals, start: int, stop: int) -> None:
        """Set the `score` of some rows from their centres."""

    @virtual
    def log_weight(self, animals: Animals, start: int, stop: int) -> None:
        """Set the `log_weight` of some rows from their scores and log-likelihoods."""
        for i in range(start, stop, WIDTH):
            store(animals.log_weight, i, load(animals.log_likelihood, i))


class DirectSurface(Surface):
    """Each centre's density is multiplied by exp(X(s) beta)."""

    habitat: Habitat
    beta: Doubles

    @virtual
    def score(self, animals: Animals, start: int, stop: int) -> None:
        for i in range(start, stop):
            animals.score[i] = linear_predictor(self.habitat, self.beta, animals.x[i], animals.y[i])

    @virtual
    def log_weight(self, animals: Animals, start: int, stop: int) -> None:
        for i in range(start, stop):
            animals.log_weight[i] = animals.log_likelihood[i] + animals.score[i]


class ThinnedSurface(DirectSurface):
    """A point is inhabited with chance logistic(X(s) beta), or else exp(X(s) beta).

    Whether it is inhabited is summed out: a point that was never caught may be empty.
    """

    logistic: bool

    @inline
    def log_empty(self, score: Vector) -> Vector:
        if self.logistic:
            return _log_logistic(0.0 - score)
        return log(1.0 - least(exp(score), splat(1 - 1e-7)))

    @virtual
    def log_weight(self, animals: Animals, start: int, stop: int) -> None:
        for i in range(start, stop, WIDTH):
            score, inhabited = load(animals.score, i), load(animals.log_likelihood, i)
            inhabited += _log_logistic(score) if self.logistic else score
            either = log(exp(inhabited) + exp(self.log_empty(score)))
            store(animals.log_weight, i, where(animals.have_records(i), inhabited, either))


class PatchySurface(ThinnedSurface):
    """A smooth random field thins the points too. A `score` is the log chance of both together."""

    logistic_habitat: bool
    nodes: Floats2  # of the field, which is bilinear between them
    listed: Floats  # the same, row after row
    per_metre: float
    full: float  # the field's height from which it leaves no point empty
    scale: float  # of the log chance below that, for each unit of the SD
    sd: Doubles

    @virtual
    def score(self, animals: Animals, start: int, stop: int) -> None:
        size = self.scale * self.sd[0]
        for i in range(start, stop if len(self.beta) else start):
            animals.score[i] = linear_predictor(self.habitat, self.beta, animals.x[i], animals.y[i])
        for i in range(start, stop, WIDTH):
            score = load(animals.score, i) if len(self.beta) else splat(0.0)
            score = _log_logistic(score) if self.logistic_habitat else score
            if size:
                field = self._field(load(animals.x, i), load(animals.y, i))
                score = fma(least(field - self.full, splat(0.0)), size, score)
            store(animals.score, i, where(before(stop, i), score, load(animals.score, i)))

    @inline
    def _field(self, x: Vector, y: Vector) -> Vector:
        (rows, columns), nodes = self.nodes.shape, self.listed
        column, across = _between(x * self.per_metre, columns)
        row, up = _between(y * self.per_metre, rows)
        first = fma(row, columns, column)
        south, north = gather(nodes, first), gather(nodes, first + columns)
        south = fma(gather(nodes, first + 1.0) - south, across, south)
        north = fma(gather(nodes, first + (columns + 1)) - north, across, north)
        return fma(north - south, up, south)


@inline
def _between(place: Vector, nodes: int) -> tuple[Vector, Vector]:
    """Find the node before a place, and how far past it that is. A proposal may lie outside."""
    node = least(greatest(rint(place - 0.5), splat(0.0)), splat(nodes - 2))
    return node, place - node


@inline
def _log_logistic(score: Vector) -> Vector:
    return where(score < -30.0, score, 0.0 - log(exp(0.0 - score) + 1.0))
