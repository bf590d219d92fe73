"""What a check says, and the time that it may take."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum

DEFAULT_BUDGET = 2.0  # seconds of processor time for each attempt at a proof


class Verdict(StrEnum):
    PROVED = "proved"
    TESTED = "tested"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Witness:
    """A second point, or another model's, that shows a fault when set beside the counterexample."""

    inputs: Mapping[str, float]
    model: str = ""  # as a user would type it, if it is not the model under audit
    outputs: tuple[str, ...] = ()  # those that the inputs are enough for, if not all


@dataclass(frozen=True)
class Finding:
    check: str
    subject: str
    verdict: Verdict
    detail: str = ""
    counterexample: Mapping[str, float] | None = None
    points: int = 0
    expected: bool = False  # refuted, as the model itself declares: a real jump, or an erratum
    compared_with: Witness | None = None
    suspected: bool = False  # undecided, with a counterexample that could not be confirmed

    @property
    def fails(self) -> bool:
        return self.verdict is Verdict.REFUTED and not self.expected


def unproved(check: str, subject: str, points: int, doubt: str = "") -> Finding:
    """`doubt` tells of a counterexample that could be neither confirmed nor ruled out."""
    if doubt:
        return Finding(check, subject, Verdict.UNDECIDED, doubt, points=points, suspected=True)
    if points:
        return Finding(check, subject, Verdict.TESTED, f"on {points} points", points=points)
    return Finding(check, subject, Verdict.UNDECIDED, "no proof, and no point to test it at")


class _OutOfTime(BaseException):
    """Not an Exception, which sympy would swallow."""


def within(budget: float, attempt: Callable[[], bool]) -> bool:
    """False if the attempt runs out of time.

    A timer signal stops it, and those reach the main thread only; elsewhere a trace function does.
    """
    if budget <= 0:
        return False
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        return _within_traced(budget, attempt)

    def expire(number: int, frame: object) -> None:
        raise _OutOfTime

    previous = signal.signal(signal.SIGPROF, expire)
    try:
        try:
            signal.setitimer(signal.ITIMER_PROF, budget, 0.1)
            return attempt()
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except (_OutOfTime, RecursionError):
        return False
    finally:
        signal.signal(signal.SIGPROF, previous)


def _within_traced(budget: float, attempt: Callable[[], bool]) -> bool:
    deadline, previous = time.thread_time() + budget, sys.gettrace()

    def watch(frame: object, event: str, argument: object) -> None:
        if time.thread_time() > deadline:
            raise _OutOfTime

    sys.settrace(watch)
    try:
        return attempt()
    except (_OutOfTime, RecursionError):
        return False
    finally:
        sys.settrace(previous)
