from dataclasses import replace

import pandas as pd
import pytest

from strauss_scr.model.priors import PAPER_PRIORS
from strauss_scr.strauss.constants.grid import Grid, simulate_paths
from strauss_scr.strauss.constants.table import Constants
from strauss_scr.studies.paper.design import BUFFER, TRUTH, vole_design
from strauss_scr.studies.replicates import run_replicates
from strauss_scr.studies.scenario import Scenario


@pytest.fixture(scope="session")
def scenarios():
    design = vole_design()
    return [
        Scenario(f"a-{a}", design, design.rectangle(BUFFER), replace(TRUTH, a=a), PAPER_PRIORS)
        for a in (0.0, 1.0, 2.0)
    ]


@pytest.fixture(scope="session")
def constants(scenarios):
    """A rough table for the paper's domain."""
    grid = Grid(PAPER_PRIORS.ranges, (2, 60, 110, 150, 200), strengths=7, draws=100, degree=4)
    domain = scenarios[0].domain
    return Constants.from_pairs(domain, grid, simulate_paths(domain, grid, grid.paths))


@pytest.fixture(scope="session")
def run(constants):
    def short(scenario, replicates, seed=1):
        lengths = {"chains": 2, "warmup": 100, "draws": 200}
        return run_replicates(scenario, replicates, constants=constants, seed=seed, **lengths)

    return short


@pytest.fixture(scope="session")
def replicates(scenarios, run):
    return pd.concat([run(scenario, range(3)) for scenario in scenarios], ignore_index=True)
