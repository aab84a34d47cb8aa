"""The order of the moves in a model with optional terms, where n lies on a long ridge."""

import math
from collections.abc import Sequence

import numpy as np

from strauss_scr.kernels.moves.avoidance import Sharing, SwitchAvoidance
from strauss_scr.kernels.moves.births import FewBirths
from strauss_scr.kernels.moves.by_process import ByProcess
from strauss_scr.kernels.moves.interaction import DrawInteraction
from strauss_scr.kernels.moves.move import InTurn, Move
from strauss_scr.model.formulas.random_terms import FAMILY
from strauss_scr.sampler.moves import Moves
from strauss_scr.sampler.schedules import annealing_moves, interaction_moves
from strauss_scr.sampler.summed_walks import detection_walks, diluted, patch_sweeps
from strauss_scr.sampler.terms.clumps import Clumps
from strauss_scr.sampler.terms.density import DensityEffects
from strauss_scr.sampler.terms.habitat import HabitatEffects
from strauss_scr.sampler.terms.interaction import Interaction
from strauss_scr.sampler.terms.patches import Patches
from strauss_scr.sampler.terms.traits import Traits
from strauss_scr.sampler.tuning.sweeps import FittedByRange

SWEEPS_BETWEEN_BIRTHS = 3
FAMILY_SWEEPS = 3


def with_optional_terms(moves: Moves) -> list[Move]:
    """Dilute the centres unless they keep apart. Sweep them often unless they are independent."""
    spec, interaction, nothing = moves.spec, interaction_moves(moves), Move(moves.stream)
    independent = in_families = avoiding = families = nothing
    if spec.design.avoidance or not spec.interacting:
        independent = diluted(moves, stretching=True)
    if spec.clumped:
        families = _in_turn(moves, moves.of(Clumps))
        sweep = [
            moves.state[Clumps].walk(steps=2),
            *moves.redraw_centres,
            diluted(moves, detection=False),
        ]
        in_families = _in_turn(moves, [diluted(moves), *sweep * FAMILY_SWEEPS])
    if spec.interacting:
        avoiding = _in_turn(moves, _while_avoiding(moves, interaction))
    return [
        *moves.walk_centres,
        *(FewBirths(moves.stream, births=births) for births in moves.births),
        *moves.membership,
        *moves.of(DensityEffects, HabitatEffects),
        *_switch_avoidance(moves, interaction),
        _by_process(moves, independent, in_families, avoiding),
        _by_process(moves, families, families, nothing),
        *moves.of(Traits),
        *moves.jump_centres,
        *moves.jump_to_captures,
        *moves.redraw_centres,
        *moves.of_other_terms,
    ]


def _while_avoiding(moves: Moves, interaction: Sequence[Move]) -> list[Move]:
    state, term = moves.state, moves.state[Interaction]
    strengths = [DrawInteraction(moves.stream, group, False) for group in term.sharing("a")]
    sweeps = [*moves.redraw_centres, *strengths] * SWEEPS_BETWEEN_BIRTHS
    sweeps += [*moves.births, *moves.of(Patches)[-1:], *strengths]  # the last is their SD's walk
    return [
        *interaction,
        FittedByRange(_in_turn(moves, sweeps), term.avoidances[0], state.problems),
        *interaction,
        *annealing_moves(moves),
        *moves.of(Patches) * patch_sweeps(moves),
        *detection_walks(moves),
    ]


def _switch_avoidance(moves: Moves, interaction: Sequence[Move]) -> list[Move]:
    state, design = moves.state, moves.spec.design
    if not design.avoidance:
        return []
    strengths = [move for move in interaction if isinstance(move, DrawInteraction)]
    families = design.optional_term(FAMILY)  # whose probability is for centres that do not avoid
    log_no_families = math.log1p(-families.probability) if families else 0
    move = SwitchAvoidance(
        state.stream,
        strengths=strengths,
        ranges=[Sharing(group=group) for group in state[Interaction].sharing("b")],
        processes=[site.process for site in state.sites],
        families=state.values_of(Clumps),
        log_prior_odds=design.avoidance.log_odds - log_no_families,
        offered=np.zeros(2 * len(strengths)),
    )
    return [move]


def _by_process(moves: Moves, *choices: Move) -> Move:
    state = moves.state
    strength = state[Interaction].avoidances[0].view("a") if moves.spec.interacting else np.empty(0)
    return ByProcess(
        state.stream, strength=strength, families=state.values_of(Clumps), choices=choices
    )


def _in_turn(moves: Moves, steps: Sequence[Move]) -> Move:
    return InTurn(moves.stream, moves=steps)
