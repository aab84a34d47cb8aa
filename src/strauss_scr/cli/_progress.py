"""Progress bars on a terminal, and plain lines anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from strauss_scr.parallel import Progress


@contextmanager
def shown_progress() -> Iterator[tuple[Progress, Callable[[str], None]]]:
    """Yield a function that takes progress, and one that prints a line without disturbing it."""
    if not sys.stdout.isatty():
        yield _plain_lines(), lambda message: print(message, flush=True)
        return
    from rich import progress as rich

    columns = [rich.SpinnerColumn(), "{task.description}", rich.BarColumn()]
    with rich.Progress(*columns, rich.TimeElapsedColumn(), transient=True) as bars:  # type: ignore[arg-type]
        tasks = {"": bars.add_task("Preparing (the first run also compiles)", total=None)}

        def advance(task: str, fraction: float) -> None:
            bars.update(tasks[""], visible=False)
            if task not in tasks:
                tasks[task] = bars.add_task(task, total=1)
            bars.update(tasks[task], completed=fraction)

        yield advance, lambda message: bars.console.out(message, highlight=False)


def _plain_lines() -> Progress:
    shown: dict[str, int] = {}

    def advance(task: str, fraction: float) -> None:
        quarters = int(fraction * 4)
        if quarters > shown.get(task, -1):
            print(f"{task}: {quarters * 25}%", flush=True)
            shown[task] = quarters if quarters < 4 else -1

    return advance
