"""Effective draws per CPU second on the voles: beside JAGS, and exchange beside the table."""

from collections.abc import Iterator
from functools import cache, partial

from measure import Ratio, Speed, timed
from strauss_scr.fitting.one_model import fit
from strauss_scr.model.choices import Method, Model
from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.sampler.compiling import compile_kernels
from strauss_scr.sampler.draws.result import each_parameter
from strauss_scr.strauss.constants.cache import build_constants
from strauss_scr.strauss.constants.grid import Grid
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.paper.design import BUFFER, vole_design
from strauss_scr.studies.paper.download import find_voles
from strauss_scr.studies.paper.voles import read_voles
from strauss_scr.studies.validation.jags import fit_jags
from strauss_scr.survey.trapping import Survey

DOMAIN = vole_design().rectangle(BUFFER)
DRAWS = 40_000  # a chain, as in the paper
JAGS_DRAWS = 4000
SEED = 1


def against_jags() -> Iterator[Ratio]:
    for factorise, peer in [(False, "JAGS"), (True, "JAGS made for a grid")]:
        theirs = _jags(factorise)
        for model, target in [("strauss", 100 if factorise else 200), ("independence", 800)]:
            ours = _ours(model, "table")
            yield Ratio(
                f"Voles, {model}: ESS/s against {peer}",
                ours.rate / theirs.rate,
                at_least=target,
                detail=f"{ours}; {theirs}",
            )


def exchange_against_table() -> Iterator[Ratio]:
    exchange, table = _ours("strauss", "exchange"), _ours("strauss", "table")
    yield Ratio(
        "Voles: ESS/s of exchange against the table",
        exchange.rate / table.rate,
        at_least=0.1,
        detail=f"{exchange}; {table}",
    )


@cache
def _voles() -> Survey:
    return read_voles(find_voles(["data/raw"], "data/raw"))


@cache
def _constants() -> Constants:
    build = partial(build_constants, DOMAIN, Grid.for_priors(PAPER_PRIORS), cores=1)
    constants, seconds = timed(build)
    print(f"  Not counted: the table of constants, {seconds:.1f} s")
    return constants


@cache
def _ours(model: Model, method: Method) -> Speed:
    """The whole call of `fit`, with its warm-up and its own diagnostics."""
    if (compiling := timed(partial(compile_kernels, method=method))[1]) > 1:
        print(f"  Not counted: compiling for the {method} method, {compiling:.1f} s")
    constants = _constants() if (model, method) == ("strauss", "table") else None
    settings = {"priors": PAPER_PRIORS, "draws": DRAWS, "seed": SEED, "cores": 1}
    result, seconds = timed(
        partial(fit, _voles(), DOMAIN, model=model, method=method, constants=constants, **settings)
    )
    return Speed.of(dict(each_parameter(result.posterior)), seconds)


def _jags(factorise: bool) -> Speed:
    length = {"chains": 1, "warmup": 300, "draws": JAGS_DRAWS * (3 if factorise else 1)}
    result = fit_jags(_voles(), DOMAIN, PAPER_PRIORS, seed=SEED, factorise=factorise, **length)
    seconds = result.cpu_seconds
    print(f"  Not counted: compiling JAGS's model, {seconds['compiling']:.1f} s")
    return Speed.of(result.posterior, seconds["warming"] + seconds["sampling"])
