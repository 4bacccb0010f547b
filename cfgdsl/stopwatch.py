"""The time that a solve is charged for: wall time, less imports and kernel loading."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cfgdsl.garbage import importing


class _Stopwatch:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running = threading.Event()
        self._running.set()
        self._pauses = 0
        self._paused_at = 0.0
        self._skipped = 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._skipped

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1
            self._running.clear()

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._skipped += time.perf_counter() - self._paused_at
                self._running.set()

    def wait(self) -> None:
        """Return once no thread holds a pause. The caller must hold none itself."""
        if self._pauses:
            self._running.wait()


_STOPWATCH = _Stopwatch()
now = _STOPWATCH.now
pause = _STOPWATCH.pause
resume = _STOPWATCH.resume
wait = _STOPWATCH.wait


@contextmanager
def paused() -> Iterator[None]:
    """Leave a slow import out of the charged time."""
    pause()
    try:
        with importing():
            yield
    finally:
        resume()
