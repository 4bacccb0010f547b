"""The days' own optima add up to a bound, and their words join into a roster."""

import contextlib
import math
import random
from types import SimpleNamespace

import numpy as np
import pytest

import cfgdsl
from cfgdsl.backends.pricing.days.proof import DayByDay
from cfgdsl.backends.pricing.days.splitting import days_of, least_of_the_rest, windows_of
from cfgdsl.backends.pricing.goal import Solution, StoppedError
from cfgdsl.backends.pricing.incumbent import Incumbent
from cfgdsl.backends.pricing.instance import build_instance
from cfgdsl.backends.pricing.words.graph import inside
from cfgdsl.backends.rows import decompose
from cfgdsl.backends.run import Options, Run
from cfgdsl.model.checker import Verification

HOURS = 5  # and one more in which the shop is closed
DAYS = [
    'D -> "o"* W "o"+ | "o"+ \nW -> "a"{2,3} | "a" "b" "a" @cost(1)',
    'D -> "o"* W? "o"+\nW -> "a" "b" "a"+ | "a" "a" "b" "a" @cost(-1)',
    'D -> "o"* W? "o"+\nW -> "a" W "b" @cost(2) | "a"',
]


def week(seed, *, days=2, is_joined=True):
    """Without joins, no rule reaches from one day into another."""
    rng = random.Random(seed)
    model = cfgdsl.Model()
    x = model.variables("x", (rng.choice([2, 3]), days * (HOURS + 1)), ["o", "a", "b"])
    rules = f"S -> (D @len({HOURS + 1}))+\n{rng.choice(DAYS)}"
    model.add_grammar(x, cfgdsl.Grammar.parse(rules))
    needs = [rng.choice([0, 1, 1, 1, 2]) for _ in range(HOURS)]
    for at, column in enumerate(x.T):
        if at % (HOURS + 1) == HOURS:
            model.add(column.count("o") >= len(column))
        else:
            need = rng.choice([0, 1, 2]) if is_joined else needs[at % (HOURS + 1)]
            model.add(column.count("a") >= need, under=rng.choice([4, 9]) if is_joined else 9)
    model.minimize(x.count(["a", "b"]))
    if is_joined:
        joins = [
            lambda: model.add(x[0].count("a") <= 4, over=2),
            lambda: model.add(x.count("b") <= 1, over=3),
            lambda: model.add(x[:, HOURS - 1 : HOURS + 2].count("a") >= 1, under=2),
            lambda: model.add(x[0, : HOURS + 1].count("b") <= 0),
            lambda: model.add(x[-1, HOURS + 2] != "a"),
        ]
        for join in rng.sample(joins, 2):
            join()
    return model


def instance_of(model):
    return build_instance(decompose(model.freeze()), lambda: False)


def by_days_alone(model):
    run, (instance, decomposition) = Run(Options()), instance_of(model)
    incumbent, rng = Incumbent(instance, decomposition, run), np.random.default_rng(0)
    with contextlib.suppress(StoppedError):
        for _ in DayByDay(instance, incumbent, run, rng).prove(windows_of(instance)):
            if run.finished:
                break
    return run


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_never_passes_the_optimum(seed):
    model = week(seed)
    truth, run = model.solve(strategy="search"), by_days_alone(model)
    assert truth.status == "optimal"
    assert -math.inf < run.bound <= truth.objective
    if run.values is not None:
        assert Verification(model.freeze(), run.values).cost == run.cost >= truth.objective
    assert model.solve(threads=2).objective == truth.objective


@pytest.mark.parametrize("seed", range(10))
def test_days_that_nothing_joins_are_proved_by_their_own_trees(seed):
    one = week(seed, days=1, is_joined=False).solve(strategy="search")
    run = by_days_alone(week(seed, days=4, is_joined=False))
    assert run.bound == run.cost == 4 * one.objective


@pytest.mark.parametrize("seed", range(10))
def test_the_costs_of_a_word_are_shared_out_exactly(seed):
    """Where days are independent, the cheapest row is made of the cheapest days."""
    instance, _ = instance_of(week(seed, days=3, is_joined=False))
    windows, rng = windows_of(instance), np.random.default_rng(seed)
    (whole,) = instance.blocks
    prices = np.zeros(len(whole.costs))
    total = least_of_the_rest(instance, windows) / whole.size
    for day in filter(None, days_of(instance, windows)):
        (block,) = day.instance.blocks
        own = block.costs + rng.normal(0, 3, len(block.costs))
        prices[day.window.start * whole.width : day.window.stop * whole.width] = own
        total += inside(block.graph, own)[block.graph.root]
    assert inside(whole.graph, prices)[whole.graph.root] == pytest.approx(total)


def test_like_days_are_one_instance():
    instance, _ = instance_of(week(0, days=4, is_joined=False))
    days = [*filter(None, days_of(instance, windows_of(instance)))]
    assert len(days) == 4
    assert len({day.instance for day in days[1:]}) == 1


def test_a_ward_has_no_closed_hours(root):
    instance, _ = instance_of(cfgdsl.load(root / "examples" / "ward.roster"))
    assert windows_of(instance) == [range(28)]


def test_a_day_may_borrow_the_words_of_another_day():
    """Two short shifts cost what one long one does, but nobody may work on two of the days."""
    model = cfgdsl.Model()
    x = model.variables("x", (3, 3 * (HOURS + 1)), ["o", "a"])
    day = 'D -> "o"* ("a"{2} | "a"{4})? "o"+'
    model.add_grammar(x, cfgdsl.Grammar.parse(f"S -> (D @len({HOURS + 1}))+\n{day}"))
    model.forbid(x, "a o{2,} a")
    for at, column in enumerate(x.T):
        if at % (HOURS + 1) == HOURS:
            model.add(column.count("o") >= len(column))
        elif at % (HOURS + 1) < 4:
            model.add(column.count("a") >= 1, under=9)
    model.minimize(x.count("a"))
    instance, decomposition = instance_of(model)
    run, windows = Run(Options()), windows_of(instance)
    days = [*filter(None, days_of(instance, windows))]

    def proof_with(day, *shifts):
        rows = [[at in shift for at in range(HOURS)] for shift in shifts]
        words = [(2 * np.arange(HOURS) + row).astype(np.int32) for row in rows]
        best = Solution([words], np.empty(0))
        assert day.instance.cost_of(best) == 4
        return SimpleNamespace(best=best)

    split, whole = ((0, 1), (2, 3), ()), ((0, 1, 2, 3), (), ())
    proofs = [*map(proof_with, days, *zip(split, split, whole, strict=True))]
    incumbent = Incumbent(instance, decomposition, run)
    list(DayByDay(instance, incumbent, run, np.random.default_rng(0))._join(days, proofs))
    assert run.cost == 12
