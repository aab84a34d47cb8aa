"""Pieces of one move that do not touch one another, and so can be done on several cores."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from operator import methodcaller

from strauss_scr.kernels.structs import InPython, Struct, in_python, virtual


class Task(Struct):
    @virtual
    def run(self) -> None:
        """Do the work. It draws only from a stream of its own."""


class Tasks(Task):
    """Several, in turn."""

    tasks: tuple[Task, ...]

    @virtual
    def run(self) -> None:
        for task in self.tasks:
            task.run()


class ThreadedTasks(Tasks):
    """The same, in threads. That costs about a tenth of a millisecond."""

    pool: InPython[ThreadPoolExecutor]

    def __init__(self, tasks: Sequence[Task], threads: int) -> None:
        super().__init__(tasks=tasks)
        self.pool = ThreadPoolExecutor(threads)

    @in_python
    def run(self) -> None:
        list(self.pool.map(methodcaller("run"), self.tasks))


def together(tasks: Sequence[Task], threads: int) -> Tasks:
    return ThreadedTasks(tasks, threads) if min(threads, len(tasks)) > 1 else Tasks(tasks=tasks)
