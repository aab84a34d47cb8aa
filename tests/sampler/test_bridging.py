"""A bridge between two ranges leaves the posterior as it was."""

from dataclasses import replace

import numpy as np
import pytest

from sampler.small import LIMIT, constants, distance
from strauss_scr.fitting.placing import Placed
from strauss_scr.fitting.specifying import complete
from strauss_scr.model.parameters import Parameters
from strauss_scr.model.specification import Specification
from strauss_scr.sampler import bridging
from strauss_scr.sampler.run import new_chains
from strauss_scr.sampler.sampling import RunLength, Sampling
from strauss_scr.simulation.surveys import simulate_survey
from strauss_scr.studies.validation.samplers import DOMAIN, ONE_PERIOD, PRIORS
from strauss_scr.survey.populations import split

TRUTH = Parameters(n=20, rho=1, lambda_=0.5, a=1, b=1.5)


def chain_for(sessions, formulas):
    surveys = {
        f"session={k}" * (sessions > 1): simulate_survey(ONE_PERIOD, DOMAIN, TRUTH, seed=k).survey
        for k in range(sessions)
    }
    populations = split(surveys)
    spec, _ = complete(Specification(PRIORS), populations, formulas, ())
    problems = [
        Placed(population, DOMAIN).problem(spec, Sampling(RunLength(), 1), None)
        for population in populations
    ]
    (chain,) = new_chains([replace(problem, constants=constants()) for problem in problems], [1])
    for window in (50, 100, 300):
        chain.warm_up(window)
    return chain


def drift(chain):
    """The change in a and b over runs of bridges, each begun from a draw of the plain moves."""
    now, bridge, changes = chain.members[0].state.now, bridging.Bridge(chain.members), []
    for _ in range(1500):
        chain.run(5)
        before = np.array([now.a, now.b])
        for _ in range(6):
            bridge.cross()
            chain.members[0].state.stream[0] += 1  # a refused bridge draws nothing from it
        changes.append([now.a, now.b] - before)
    return np.transpose(changes)


@pytest.mark.slow
@pytest.mark.parametrize(("sessions", "formulas"), [(1, []), (2, ["lambda ~ bk"])])
def test_bridges_change_b_without_a_drift(sessions, formulas):
    a, b = drift(chain_for(sessions, formulas))
    assert (b != 0).mean() > 0.1
    assert max(distance(a, 0), distance(b, 0)) < LIMIT


@pytest.mark.slow
def test_a_bridge_with_the_wrong_weight_drifts(monkeypatch):
    chain, anneal, log_constant = chain_for(1, []), bridging.anneal, constants().log_constant
    now = chain.members[0].state.now

    def with_too_little_for_the_pairs(patterns, a, k, *path):
        n = now.points - now.parked
        for_constants = log_constant(now.a, now.b, n) - log_constant(a, PRIORS.ranges[k], n)
        return for_constants + 0.8 * (anneal(patterns, a, k, *path) - for_constants)

    monkeypatch.setattr(bridging, "anneal", with_too_little_for_the_pairs)
    assert max(distance(changes, 0) for changes in drift(chain)) > LIMIT
