"""What a thread hears from the others depends on counted work, and never on their speed."""

import itertools
import time

import pytest

from cfgdsl.backends import work
from cfgdsl.backends.exchange import Exchange
from cfgdsl.backends.run import Options, Run


def counting(exchange, thread, heard, *, steps=None, nanoseconds=2e6, sleep=0.0):
    """Tell the others how many steps have been made."""
    for step in range(steps) if steps else itertools.count():
        work.spend(nanoseconds)
        time.sleep(sleep)
        if exchange.is_due(thread):
            heard.append(exchange.trade(thread, (thread, step)))
        yield


def heard_by_the_first(sleeps):
    exchange, heard = Exchange(3, Run(Options())), []
    exchange.work(
        [
            counting(exchange, 0, heard, steps=80, sleep=sleeps[0]),
            counting(exchange, 1, [], nanoseconds=3e6, sleep=sleeps[1]),
            counting(exchange, 2, [], nanoseconds=1e6, sleep=sleeps[2]),
        ]
    )
    return heard


@pytest.mark.parametrize("slow", range(3))
def test_a_slow_thread_changes_nothing_that_is_heard(slow):
    heard = heard_by_the_first([0.001 * (thread == slow) for thread in range(3)])
    assert heard == heard_by_the_first([0, 0, 0])
    assert {sender for news in heard for sender, _ in news} == {1, 2}


def test_a_failing_thread_ends_those_that_wait_for_it():
    def failing():
        yield
        raise ValueError("broken")

    exchange = Exchange(2, Run(Options()))
    with pytest.raises(ValueError, match="broken"):
        exchange.work([counting(exchange, 0, []), failing()])


def test_a_stop_ends_the_wait_for_a_thread_that_counts_no_work():
    run = Run(Options())
    exchange, heard = Exchange(2, run), []

    def idle():
        while len(heard) < 5:
            yield
        run.stop()
        yield

    exchange.work([counting(exchange, 0, heard), idle()])
    assert run.is_cut_short
    assert not any(heard)
