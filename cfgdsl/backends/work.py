"""Counted work, by which a thread shares its time, so that a run repeats whatever the clock does.

Each routine declares what it did, in nanoseconds of a present-day core. The prices are rough, and
bear only on how time is shared.
"""

import threading
from collections.abc import Callable, Iterator

Work = Iterator[None]  # yields between its steps

ARC = 1.6  # one arc of a graph, in one pass
ENTRY = 6  # one coefficient of a link, in a sweep
CALL = 15_000  # a few lines of Python around a kernel


class _Ledger(threading.local):
    nanoseconds = 0  # whole, so that differences do not depend on what the thread did before


_LEDGER = _Ledger()


def spend(nanoseconds: float) -> None:
    _LEDGER.nanoseconds += int(nanoseconds)


class Timer:
    """The work of one thread since the timer was made."""

    def __init__(self) -> None:
        self._started = _LEDGER.nanoseconds

    @property
    def seconds(self) -> float:
        return (_LEDGER.nanoseconds - self._started) / 1e9


def in_turns(*shares: tuple[Work, float]) -> Work:
    """Give the next step to whichever work is furthest behind its share, until one of them ends."""
    spent = [0.0] * len(shares)
    while True:
        turn, timer = spent.index(min(spent)), Timer()
        work, share = shares[turn]
        try:
            next(work)
        except StopIteration:
            return
        spend(CALL)
        spent[turn] += timer.seconds / share
        yield


def until(work: Work, is_enough: Callable[[], object]) -> Work:
    """Some steps of the work, which can go on later."""
    while not is_enough() and next(work, False) is None:
        yield
