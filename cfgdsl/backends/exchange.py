"""Threads that tell each other what they have found, in a way that repeats from run to run.

News carries the counted work of its sender, and is read once the reader has done a little more than
that. So what a thread knows depends on no clock, and it waits only when it is far ahead.
"""

import math
import threading
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

from cfgdsl import stopwatch
from cfgdsl.backends.run import Run
from cfgdsl.backends.work import Timer, Work

News = TypeVar("News")

# Each is a share of the work done so far, and some seconds more.
_DELAY = 0.2, 0.02  # of news; the counts of two threads may drift this far apart at no cost
_INTERVAL = 0.01, 0.001  # between two trades of one thread
_SECONDS_BETWEEN_LOOKS = 0.05  # at the time limit, while a thread waits


class Exchange(Generic[News]):
    """Only the first thread may write to the run, so that it alone decides how the run ends."""

    def __init__(self, threads: int, run: Run) -> None:
        self._run, self._has_ended = run, False
        self._moved = threading.Condition()
        self._timers = [Timer()] * threads
        self._traded_at = [0.0] * threads
        self._awaited = math.inf  # a thread that is woken before then would only go back to sleep
        self._unread: list[list[deque[tuple[float, News]]]] = [
            [deque() for _sender in range(threads)] for _reader in range(threads)
        ]

    def is_over(self) -> bool:
        stopwatch.wait()  # work done while another thread loads a kernel would go uncounted
        return self._has_ended or self._run.finished

    def is_due(self, thread: int) -> bool:
        """Whether it is time for this thread, which must be the caller, to trade."""
        last, (share, seconds) = self._traded_at[thread], _INTERVAL
        return len(self._timers) > 1 and self._timers[thread].seconds > last * (1 + share) + seconds

    def trade(self, thread: int, news: News) -> list[News]:
        """Send all that the thread knows, and take the latest that has come from each other one."""
        now, (share, seconds) = self._timers[thread].seconds, _DELAY
        horizon, arrived = now * (1 - share) - seconds, {}
        with self._moved:
            for reader, unread in enumerate(self._unread):
                if reader != thread:
                    unread[thread].append((now, news))
            self._traded_at[thread] = now
            if min(self._traded_at) >= self._awaited:
                self._awaited = math.inf
                self._moved.notify_all()
            while min(self._traded_at) < horizon and not (self._has_ended or self._run.finished):
                self._awaited = min(self._awaited, horizon)
                self._moved.wait(_SECONDS_BETWEEN_LOOKS)
            for sender, sent in enumerate(self._unread[thread]):
                while sent and sent[0][0] <= horizon:
                    arrived[sender] = sent.popleft()[1]
        return [*arrived.values()]

    def work(self, works: Sequence[Work]) -> None:
        """Give each a thread, and the first this one. When one ends, for any reason, all do."""
        with ThreadPoolExecutor(len(works), "cfgdsl") as pool:
            futures = [pool.submit(self._finish, *each) for each in enumerate(works[1:], 1)]
            self._finish(0, works[0])
            for future in futures:
                future.result()

    def _finish(self, thread: int, work: Work) -> None:
        self._timers[thread] = Timer()
        try:
            for _ in work:
                if self.is_over():
                    break
        finally:
            with self._moved:
                self._has_ended = True
                self._moved.notify_all()
