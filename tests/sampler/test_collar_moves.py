"""Moves among collars, against the plain log posterior."""

import numpy as np
import pytest
from hypothesis import given

from sampler.comparing import SEEDS, examples, find, normal_about_home, ratio_error
from sampler.states import POPULATIONS, collars_of, random_chain
from sampler.test_moves import detection_jacobian, trait_chances
from strauss_scr.model.collars import Collaring
from strauss_scr.sampler.terms.collars import Telemetry

pytestmark = pytest.mark.slow

COLLARED = {
    "collars": [Collaring(4, 60, 0.2), Collaring(4, 20)],
    "curve": ["half-normal", "exponential", "exponential-power", "generalised-normal"],
    "formulas": [(), ("rho ~ sex + rain", "lambda ~ bk + (1|animal)")],
    "populations": POPULATIONS[::2],
}


def offsets_jacobian(chain):
    """A chain holds offsets in place of the collars' scales, and of the centres of strangers."""
    term, value = chain.state[Telemetry], 0.0
    for (layout, model), (_, own) in zip(term.models.items(), collars_of(chain.state), strict=True):
        sd = model.sd[0]
        value += np.log(sd / np.hypot(sd, model.tracks.likeliest[:, 1])).sum()
        for c in np.flatnonzero(model.row < 0):
            track = term.layouts[layout].each[c]
            value += 2 * np.interp(own.log_scales[c], track.log_rho, track.log_sd)
    return value


def normal_offsets(chain, move):
    squares = move.model.offsets**2
    return -(squares[:, 0].sum() + squares[move.model.row < 0, 1:].sum()) / 2


@pytest.mark.parametrize(
    ("name", "reversible_for"),
    [
        ("RedrawCollars", normal_offsets),
        ("NormalShift", normal_about_home),
        ("RedrawTraits", trait_chances),
        ("WalkDetection", detection_jacobian),
    ],
)
@examples(6)
@given(seed=SEEDS)
def test_acceptance_ratios(name, reversible_for, seed):
    chain = random_chain(seed, **COLLARED)

    def of_offsets(chain, move):
        return reversible_for(chain, move) - offsets_jacobian(chain)

    assert ratio_error(chain, find(chain, name), of_offsets) < 0.01
