"""Running independent pieces of work on several cores. Kernels release the GIL, so threads do."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from typing import TypeVar

from strauss_scr.interruption import stop_if_interrupted

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")
Progress = Callable[[str, float], None]  # a task's name, and the fraction of it that is done


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(
    work: Callable[[Piece], Outcome], pieces: Sequence[Piece], cores: int | None
) -> Iterator[Outcome]:
    """Do `work` on each piece, in threads. After an error or Ctrl-C, no further piece is begun."""
    with closing(_outcomes(work, pieces, cores)) as outcomes:
        for outcome in outcomes:
            stop_if_interrupted()
            yield outcome


def _outcomes(
    work: Callable[[Piece], Outcome], pieces: Sequence[Piece], cores: int | None
) -> Generator[Outcome, None, None]:
    threads = min(cores or available_cores(), len(pieces))
    if threads <= 1:
        yield from map(work, pieces)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        waiting = deque(pool.submit(work, piece) for piece in pieces)
        while waiting:
            # On Windows, Ctrl-C cannot break into a wait that has no end.
            if wait([waiting[0]], timeout=0.25).done:
                yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
