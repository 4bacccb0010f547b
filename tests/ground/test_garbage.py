"""An import leaves the caller's cycle collector as it found it."""

import gc
import sys
import types
import weakref

import pytest

from cfgdsl.garbage import importing


class Cycle:
    def __init__(self):
        self.itself = self


def test_garbage_from_before_an_import_is_still_collected(monkeypatch):
    with importing():
        cycle = weakref.ref(Cycle())
        monkeypatch.setitem(sys.modules, "newly_imported", types.ModuleType("newly_imported"))
    assert gc.isenabled()
    gc.collect()
    assert cycle() is None


@pytest.fixture
def frozen():
    gc.freeze()
    yield
    gc.unfreeze()


@pytest.mark.usefixtures("frozen")
def test_what_the_caller_froze_stays_frozen(monkeypatch):
    with importing():
        monkeypatch.setitem(sys.modules, "newly_imported", types.ModuleType("newly_imported"))
    assert gc.get_freeze_count() > 1000
