"""The choices behind the vole results that the sensitivity analysis changes, one at a time."""

from dataclasses import dataclass, replace
from typing import Any

from strauss_scr.model.choices import MODELS, Method, Model
from strauss_scr.model.priors import PAPER_PRIORS, Priors
from strauss_scr.studies.paper.design import BUFFER
from strauss_scr.studies.paper.voles import Grouping


@dataclass(frozen=True)
class Variant:
    """The defaults are the reproduction's."""

    models: tuple[Model, ...] = MODELS  # those that the change can affect
    buffer: float = BUFFER
    priors: Priors = PAPER_PRIORS
    deaths: bool = False
    grouping: Grouping = "periods"
    constant_draws: int = 1000
    method: Method = "table"
    inner_chain: int = 1  # the exchange algorithm's, as a multiple of its mean length


def _priors(**changes: Any) -> Priors:
    return replace(PAPER_PRIORS, **changes)


_strauss = Variant(models=("strauss",))
_exchange = replace(_strauss, method="exchange")

# A job for each factor, whose variants share a table of constants where they can.
FACTORS = {
    "data": {
        "As reproduced": Variant(),
        "Two trap deaths as removals": Variant(deaths=True),
        "Occasions dealt into four groups": Variant(grouping="dealt"),
        "Occasions pooled": Variant(grouping="pooled"),
    },
    "buffer": {
        "Buffer 10 m": Variant(buffer=10),
        "Buffer 15 m": Variant(buffer=15),
        # N grows with the area, or it would cap n.
        "Buffer 25 m, N = 235": Variant(buffer=25, priors=_priors(max_population=235)),
        "Buffer 30 m, N = 270": Variant(buffer=30, priors=_priors(max_population=270)),
    },
    "priors": {
        "N = 170": Variant(priors=_priors(max_population=170)),
        "N = 300": Variant(priors=_priors(max_population=300)),
        "b = 1, 2, ..., 5": replace(_strauss, priors=_priors(ranges=(1, 2, 3, 4, 5))),
        "b = 2, 4, ..., 10": replace(_strauss, priors=_priors(ranges=(2, 4, 6, 8, 10))),
        "b = 1, 2, ..., 13": replace(_strauss, priors=_priors(ranges=tuple(range(1, 14)))),
    },
    "constants": {
        "Constants from 25 draws": replace(_strauss, constant_draws=25),
        "Constants from 4,000 draws": replace(_strauss, constant_draws=4000),
    },
    "method": {
        "Exchange": _exchange,
        "Exchange, inner chain 4 times as long": replace(_exchange, inner_chain=4),
        "Exchange, b continuous": replace(_exchange, priors=_priors(continuous_range=True)),
        "Pseudo-likelihood (approximate)": replace(_strauss, method="pseudolikelihood"),
    },
}
