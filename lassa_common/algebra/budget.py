"""A time budget for symbolic steps, in CPU seconds so that a busy machine does not change an answer."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
SYMBOLIC_SECONDS = 10.0


class OutOfTime(BaseException):
    """Not an Exception, because sympy catches those and carries on."""


class TooLarge(OutOfTime):
    """A step refused for its size. Unlike the clock, that gives the same answer on every try."""


def within(seconds: float, work: Callable[[], T]) -> T | None:
    """The result of `work`, or None if it outruns its budget."""
    deadline = time.process_time() + seconds
    worker = ctypes.c_ulong(threading.get_ident())
    finished, firing = threading.Event(), threading.Lock()

    # A watchdog thread, since signals work neither on Windows nor off the main thread.
    def watch() -> None:
        while not finished.wait(0.05):
            with firing:
                if time.process_time() > deadline and not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(OutOfTime))

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            with firing:
                finished.set()
    except OutOfTime:
        finished.set()
        return None
