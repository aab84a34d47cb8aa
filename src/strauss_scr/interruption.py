"""Stopping when asked to, even if the request arrives where an exception would be lost.

Python only prints an exception that is raised in a callback or a destructor, and the compiler has
many. So a signal is also remembered, and long work asks after it between its pieces.
"""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

# The ways to ask a program to stop, as far as this system has them.
STOPS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
_requests: list[int] = []


def was_interrupted() -> bool:
    return bool(_requests)


def stop_if_interrupted() -> None:
    if _requests:
        raise KeyboardInterrupt


def forget_interruption() -> None:
    """Say that the caller has stopped, and has told the user so."""
    _requests.clear()


@contextmanager
def interruptible(stops: Iterable[signal.Signals] = (signal.SIGINT,)) -> Iterator[None]:
    """End the block with KeyboardInterrupt after any of these signals that has no other use."""
    defaults = signal.SIG_DFL, signal.default_int_handler
    with _handled([stop for stop in stops if signal.getsignal(stop) in defaults], _stop) as ours:
        try:
            yield
            stop_if_interrupted()
        except Exception:
            stop_if_interrupted()  # compiled code turns the interruption into another error
            raise
        finally:
            if ours:
                forget_interruption()


@contextmanager
def uninterrupted() -> Iterator[None]:
    with _handled(STOPS, signal.SIG_IGN):
        yield


def _stop(number: int, frame: object) -> NoReturn:
    _requests.append(number)
    raise KeyboardInterrupt


@contextmanager
def _handled(stops: list[signal.Signals], handler: Any) -> Iterator[bool]:
    """Set a handler for the block, and yield whether any signal got it."""
    # Only the main thread gets signals, or may set their handlers.
    in_main = threading.current_thread() is threading.main_thread()
    before = {stop: signal.signal(stop, handler) for stop in stops if in_main}
    try:
        yield bool(before)
    finally:
        for stop, own in before.items():
            signal.signal(stop, own)
