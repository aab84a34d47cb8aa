"""A workflow's stages as they go: bars on a terminal, and plain lines anywhere else."""

import time
from dataclasses import dataclass, field
from typing import Any, TextIO


@dataclass
class Stage:
    """The jobs of one rule. Rules are named verb first, so their names serve as titles."""

    rule: str
    jobs: int
    done: int = 0
    began: float = field(default_factory=time.monotonic)

    @property
    def title(self) -> str:
        return self.rule.replace("_", " ").capitalize()

    def state(self, now: float) -> str:
        """Describe the stage's progress.

        The time left goes by the pace so far, so it is known once a job has ended.
        """
        taken = now - self.began
        if self.done >= self.jobs:
            return f"done in {duration(taken)}"
        if not self.done:
            return f"{self.jobs} jobs" if self.jobs > 1 else "started"
        left = taken / self.done * (self.jobs - self.done)
        return f"{self.done} of {self.jobs}, about {duration(left)} left"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


class Lines:
    """A line as a stage begins, and as each quarter of one with several jobs ends."""

    def __init__(self, screen: TextIO) -> None:
        self.screen = screen

    def show(self, stage: Stage, overall: float) -> None:
        quarter_ended = 4 * stage.done // stage.jobs > 4 * (stage.done - 1) // stage.jobs
        if not stage.done or (stage.jobs > 1 and quarter_ended):
            self.say(f"[{overall:4.0%}] {stage.title}: {stage.state(time.monotonic())}")

    def say(self, text: str) -> None:
        print(text, file=self.screen, flush=True)

    def close(self) -> None:
        self.screen.flush()


class Bars:
    """A bar for each stage under way and one for the whole. A finished stage leaves a line."""

    def __init__(self, screen: TextIO) -> None:
        from rich import console, progress

        self.bars = progress.Progress(
            "{task.description}",
            progress.BarColumn(20),
            progress.TimeElapsedColumn(),
            "{task.fields[state]}",
            console=console.Console(file=screen),
            refresh_per_second=2,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self.whole = self.bars.add_task("All jobs", total=1, state="planning")
        self.tasks: dict[str, Any] = {}
        self.bars.start()

    def show(self, stage: Stage, overall: float) -> None:
        state = stage.state(time.monotonic())
        if stage.rule not in self.tasks:
            total = stage.jobs if stage.jobs > 1 else None
            self.tasks[stage.rule] = self.bars.add_task(stage.title, total=total, state=state)
        going = stage.done < stage.jobs
        self.bars.update(self.tasks[stage.rule], completed=stage.done, state=state, visible=going)
        self.bars.update(self.whole, completed=overall, state=f"{overall:.0%}")
        if not going:
            self.say(f"{stage.title}: {state}")

    def say(self, text: str) -> None:
        self.bars.console.out(text, highlight=False)

    def close(self) -> None:
        self.bars.stop()
