"""The capture histories, reduced to what the likelihood needs of them.

There is a *history* for each caught animal, and a last one for all those never caught. Tables by
row repeat that one, so that a block of animals can be read at once.
"""

from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.random import Stream, gamma, uniform
from strauss_scr.kernels.structs import (
    Doubles,
    Floats,
    Floats2,
    Floats3,
    Integers,
    Integers2,
    Struct,
)


class OccasionGroups(Struct):
    """Each history's occasions, in groups on which the animal has the same total rate.

    A group has a *part* for each state of the responses to particular traps: part 0 is the traps
    with no response, and the others list theirs. An animal has an exposure for each part.
    """

    parts: int
    count: Integers  # by history
    most: Integers  # by row: the largest count in the block that starts there
    condition: Floats2  # (groups x parts, rows)
    risk_row: Integers2  # (histories, groups): its row of the table of times at risk
    # (1 + periods, groups, rows): the occasions survived while known to be present, and then
    # those of each period in which the animal was not seen. One period counts as none.
    missed: Floats3
    caught: Floats2  # (groups, rows): occasions with a capture, for the hazard form
    first_trap: Integers  # by history, group and part: where its slots start in `traps`
    traps: Integers
    seen: Floats2  # (periods, rows): 1 if known to be present
    unseen: Floats2  # 1 if presence is unknown. Neither holds after a removal
    periods_seen: Floats


class CaptureGroups(Struct):
    """Each animal's captures, in groups with the same rate, as (groups, rows).

    Under the half-normal, one group can hold captures at several traps.
    """

    most: Integers
    captures: Floats2
    x: Floats2
    y: Floats2
    spread: Floats2  # their mean squared distance from (x, y)
    condition: Floats2
    slot: Floats2
    effort: Floats2
    occasion: Floats2  # of one of them
    cells: Floats2  # with bursts: the occasions among which the captures are shared equally


class TraitCodes(Struct):
    """A history's traits have the number `base`, plus each unknown one's level times its stride."""

    base: Integers
    stride: Integers2  # (histories, traits): 0 where it is known
    level: Integers2  # (combinations, traits)
    first_share: Integers  # (traits + 1,): where each one's levels start among the shares
    equal: Integers  # by trait: 1 if its levels are known to be equally common

    @inline
    def draw(self, stream: Stream, shares: Doubles, history: int) -> int:
        """Draw a history's unknown traits from their shares. Returns the combination's number."""
        number = self.base[history]
        for trait in range(self.stride.shape[1]):
            if self.stride[history, trait]:
                rest, first, stop = (
                    uniform(stream),
                    self.first_share[trait],
                    self.first_share[trait + 1],
                )
                level = int(rest * (stop - first)) if self.equal[trait] else 0
                for share in range(first, first if self.equal[trait] else stop - 1):
                    rest -= shares[share]
                    level += rest > 0
                number += self.stride[history, trait] * level
        return number

    @inline
    def draw_shares(self, stream: Stream, shapes: Doubles) -> None:
        """Replace the shapes of each trait's Dirichlet distribution by a draw from it."""
        for trait in range(len(self.equal)):
            levels, whole = range(self.first_share[trait], self.first_share[trait + 1]), 0.0
            for level in levels:
                shapes[level] = 1.0 if self.equal[trait] else gamma(stream, shapes[level])
                whole += shapes[level]
            for level in levels:
                shapes[level] /= whole
