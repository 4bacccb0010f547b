"""Building many small objects without Python's cycle collector walking them again and again."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collection_paused() -> Iterator[None]:
    """For work that keeps what it makes. Without this, ten times the input costs fifteen times."""
    was_enabled = gc.isenabled()
    if was_enabled:  # or else another thread's pause could end between these two lines
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def importing() -> Iterator[None]:
    """What modules make lives for good, so all young objects join the oldest without being walked.

    That thaws frozen objects too, so it is left undone if there are any.
    """
    modules = len(sys.modules)
    with collection_paused():
        yield
        if len(sys.modules) > modules and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
