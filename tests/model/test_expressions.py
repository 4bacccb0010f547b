"""Each formula runs twice: on variables, and on plain Python values as the oracle."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from cfgdsl import Grammar, InputError, Model
from tests.oracles.models import brute_force

DOMAINS = [range(-1, 3), [0, 2, 3], ["o", "a", "b"], ["a", "c"]]
CONDITIONS = [
    lambda i, j, s, t: i == j,
    lambda i, j, s, t: i != j,
    lambda i, j, s, t: (i < j) ^ (s == t),
    lambda i, j, s, t: s == t,
    lambda i, j, s, t: s != t,
    lambda i, j, s, t: s == "c",
    lambda i, j, s, t: t != "a",
    lambda i, j, s, t: j == 1,
    lambda i, j, s, t: j != 2,
    lambda i, j, s, t: i + j != 2,
    lambda i, j, s, t: i < j,
    lambda i, j, s, t: i > 0.5,
    lambda i, j, s, t: i / 2 < 1,
    lambda i, j, s, t: 2 - i >= j * 0.5,
    lambda i, j, s, t: 1.5 * i + 0.25 * j > 1.5,
    lambda i, j, s, t: i == 1.5,
    lambda i, j, s, t: -i - j <= -2.5,
    lambda i, j, s, t: abs(i - j) == 1,
    lambda i, j, s, t: i - i + 1 >= 2,
    lambda i, j, s, t: np.int64(2) * i <= j,
    lambda i, j, s, t: (s == "a") + (t == "a") + (i <= j) == 2,
    lambda i, j, s, t: (s == "a") == (i > 0),
    lambda i, j, s, t: (s != "o") | (t == "c") | (i == j),
    lambda i, j, s, t: (s != "o") & ((t == "c") | (i < 0)) & (s != t),
    lambda i, j, s, t: (s == "a") | (s != "a"),
]


def start():
    model = Model()
    return model, [
        model.variable(name, domain) for name, domain in zip("ijst", DOMAINS, strict=True)
    ]


def scores(model):
    problem = model.freeze()
    return {
        (i, j, problem.symbols[s], problem.symbols[t]): problem.reported(cost)
        for (i, j, s, t, *_), cost in brute_force(problem).costs.items()
    }


@pytest.mark.parametrize("formula", CONDITIONS)
def test_a_condition_means_what_python_means(formula):
    truth = {values: bool(formula(*values)) for values in itertools.product(*DOMAINS)}

    model, variables = start()
    model.add(formula(*variables))
    assert set(scores(model)) == {values for values in truth if truth[values]}

    model, variables = start()
    model.add(~formula(*variables))
    assert set(scores(model)) == {values for values in truth if not truth[values]}

    model, variables = start()
    model.maximize(3 * formula(*variables))
    assert scores(model) == {values: 3 * holds for values, holds in truth.items()}


@pytest.mark.parametrize("factor", [1, 480, -2, Fraction(1, 3)])
def test_soft_sides_cost_their_weight_for_each_unit(factor):
    model, (i, j, _, _) = start()
    model.add((factor * (i + j) + 1).between(1.5, 3), under=0.1, over=7)
    for (a, b, _, _), cost in scores(model).items():
        total = factor * (a + b) + 1
        assert cost == pytest.approx(0.1 * max(1.5 - total, 0) + 7 * max(total - 3, 0))


def test_a_soft_comparison_of_symbols_costs_its_weight_once():
    model, (_, _, s, t) = start()
    model.add(s == t, weight=2)
    model.add(s != t, weight=5)
    assert all(cost == (5 if a == b else 2) for (_, _, a, b), cost in scores(model).items())


def test_largest_least_and_any_of():
    model, (i, j, s, t) = start()
    model.minimize(model.largest([480 * i, 240 * j, 0]) - model.least([i / 2, j]))
    model.maximize(model.any_of([s != "o", t == "c"]) + 2 * model.any_of([i >= 2, j == 0]))
    for (a, b, c, d), cost in scores(model).items():
        liked = (c != "o" or d == "c") + 2 * (a >= 2 or b == 0)
        assert cost == max(480 * a, 240 * b, 0) - min(a / 2, b) - liked


def test_weights_get_the_least_scale():
    model = Model()
    x = model.variables("x", 3, ["off", "day"])
    model.add(x.sum({"day": 480}) <= 960, over=Fraction(5, 60))
    assert model.freeze().scale == 1
    model.minimize(0.25 * x.count("day"))
    assert model.freeze().scale == 4


def test_a_sum_of_very_many_terms_needs_no_recursion():
    model = Model()
    x = model.variables("x", 5000, range(2))
    model.add(sum(x) + sum(x[::2]) <= 7)
    assert model.freeze().constraints[0].terms.weights.tolist() == [2, 1] * 2500


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda m, i, j, s, t: bool(i == j), "neither true nor false"),
        (lambda m, i, j, s, t: 0 <= i <= 2, "between"),
        (lambda m, i, j, s, t: (i == 1) or (j == 2), "neither true nor false"),
        (lambda m, i, j, s, t: s in ["a", "b"], "among"),
        (lambda m, i, j, s, t: max(i, j), "largest"),
        (lambda m, i, j, s, t: bool(m.variables("x", 2, range(2)) == 1), "neither true"),
        (lambda m, i, j, s, t: i * j, "not linear"),
        (lambda m, i, j, s, t: s + 1, "not numbers"),
        (lambda m, i, j, s, t: s == 1, "over symbols"),
        (lambda m, i, j, s, t: i == "a", "over integers"),
        (lambda m, i, j, s, t: s == i, "one takes symbols"),
        (lambda m, i, j, s, t: s == "A", "Did you mean 'a'"),
        (lambda m, i, j, s, t: (i == 1) | j, "brackets"),
        (lambda m, i, j, s, t: i * float("nan"), "finite"),
        (lambda m, i, j, s, t: i * 0.123456789, "decimals"),
        (lambda m, i, j, s, t: m.add(i * 10**30 <= 1), "2\\^53"),
        (lambda m, i, j, s, t: m.add(i + j), "takes a condition"),
        (lambda m, i, j, s, t: m.add(i <= 1, under=3), "no lower bound"),
        (lambda m, i, j, s, t: m.add(i <= 1, over=-3), "negative"),
        (lambda m, i, j, s, t: Model().add(i <= 1), "another model"),
        (lambda m, i, j, s, t: m.variable("i", range(2)), "already"),
        (lambda m, i, j, s, t: m.variable("k", []), "at least one"),
        (lambda m, i, j, s, t: m.variable("k", ["a", 1]), "only symbols"),
        (lambda m, i, j, s, t: m.variable("k", range(10**12)), "larger unit"),
        (lambda m, i, j, s, t: m.variables("k", (10**6, 10**6), range(2)), "MAX_VARIABLES"),
        (lambda m, i, j, s, t: m.add_table([i, j], [(1,)]), "2 values"),
        (lambda m, i, j, s, t: m.add_all_different([i, s]), "mix"),
        (lambda m, i, j, s, t: m.add_all_different([i / 2, j]), "whole values"),
        (lambda m, i, j, s, t: m.add_regular([s], [(0, "a", 0), (0, "z", 0)], 0, [0]), "'z'"),
        (lambda m, i, j, s, t: m.add_grammar([s, t], "S -> a"), "Grammar.parse"),
    ],
)
def test_a_misuse_gets_a_clear_error(misuse, message):
    model, variables = start()
    with pytest.raises(InputError, match=message):
        misuse(model, *variables)


def test_a_terminal_that_looks_like_a_slip_gets_one_warning(caplog):
    model = Model()
    x = model.variables("x", (3, 4), ["off", "night"])
    model.add_grammar(x, Grammar.parse("S -> ('off' | 'night' | 'nights')*"))
    assert not caplog.messages
    model.add_grammar(x, Grammar.parse("S -> ('off' | 'nigth')*"), unless_all="off")
    (message,) = caplog.messages
    assert "'nigth'" in message and "Did you mean 'night'?" in message


@pytest.mark.parametrize(
    ("misuse", "remedy"),
    [
        (lambda x: x[0] in {1, 2}, "among"),
        (lambda x: x[0] not in {1: "a"}, "among"),
        (lambda x: x[0] % 2, "add_table"),
        (lambda x: x[x[0]], "implies"),
    ],
)
def test_what_other_libraries_allow_gets_a_remedy(misuse, remedy):
    with pytest.raises(InputError, match=remedy):
        misuse(Model().variables("x", 3, range(3)))


def test_the_comparison_of_an_array_can_be_negated():
    model = Model()
    x = model.variables("x", 2, ["a", "b"])
    model.add(~(x == ["a", "b"]))
    assert [each[x] for each in model.solutions()] == [["b", "a"]]
