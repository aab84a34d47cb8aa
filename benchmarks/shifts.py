"""Shifts of the fixed-n Strauss process per CPU second, beside spatstat's `rmh`."""

from collections.abc import Iterator

from measure import Ratio, timed
from strauss_scr.strauss.process import BURN_IN, StraussChain
from strauss_scr.studies.paper.design import BUFFER, vole_design
from strauss_scr.studies.validation.spatstat import time_rmh

A, B, N = 1.0, 5.0, 150
SWEEPS, RMH_SHIFTS = 2_000_000, 10_000_000


def against_spatstat() -> Iterator[Ratio]:
    domain = vole_design().rectangle(BUFFER)
    chain = StraussChain(domain, N, B, seed=1)
    chain.run(A, BURN_IN)
    ours = timed(lambda: chain.run(A, SWEEPS))[1] / (SWEEPS * N)
    theirs = time_rmh(domain, a=A, b=B, n=N, shifts=RMH_SHIFTS, seed=1) / RMH_SHIFTS
    yield Ratio(
        f"Shifts per second at n = {N}, against rmh",
        theirs / ours,
        at_least=30,
        detail=f"{ours * 1e9:.1f} ns; {theirs * 1e9:.0f} ns",
    )
