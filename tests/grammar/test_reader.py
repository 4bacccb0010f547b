"""The .cfg language: parameters, `for`, conditions, units, errors and limits."""

import pickle
from fractions import Fraction

import pytest

from cfgdsl import Grammar, InputError, LimitError
from cfgdsl.errors import Location
from cfgdsl.grammar.reader.source import Source


def meaning(text, **params):
    return dict(Grammar.parse(text, **params).written.rules)


@pytest.mark.parametrize(
    ("text", "spelled_out"),
    [
        ("param s = {x, y}\nS -> s+", "S -> ('x' | 'y')+"),
        ("param s = {x, y}\nS -> a a for a in s", "S -> 'x' 'x' | 'y' 'y'"),
        ("param s = {x, y}\nS -> a | 'z' | a a for a in s", "S -> 'x'|'y'|'z'|'x' 'x'|'y' 'y'"),
        ("param s = {x, y}\nS -> a for a in s | a", "S -> 'x' | 'y' | 'a'"),
        ("param s = {x, y}\nS -> a b for a in s, b in s if a != b", "S -> 'x' 'y' | 'y' 'x'"),
        ("param s = {x, y}\nS -> a for a in s if a != x", "S -> 'y'"),
        ("S -> '2'{k} for k in 1..3 if k != 2", "S -> '2'{1} | '2'{3}"),
        ("alphabet 1, 2, 3\nS -> n for n in 1..3 if n != 2", "S -> '1' | '3'"),
        ("param s = {x, y}\nS -> (a a for a in s)*", "S -> ('x' 'x' | 'y' 'y')*"),
        ("param s = {}\nS -> 'z' | a for a in s", "S -> 'z'"),
        ("param s = {S}\nS -> a for a in s", "S -> 'S'"),
        ("S -> a a for a in {'x', S}", "S -> 'x' 'x' | S S"),
        ("S -> 'x'{k} 'y'{k} for k in 1..2", "S -> 'x'{1} 'y'{1} | 'x'{2} 'y'{2}"),
        ("param lo = 2\nparam hi = 4\nS -> 'x'{lo,hi} 'y'{lo,}", "S -> 'x'{2,4} 'y'{2,}"),
        ("param run = 2..4\nS -> 'x'{run} 'y'{..3} 'z'{,3}", "S -> 'x'{2,4} 'y'{0,3} 'z'{0,3}"),
        ("param k = 2\nparam r = k..5\nS -> 'x'+ @len(r)", "S -> 'x'+ @len(2..5)"),
        ("S -> 'x'+ @len(1..3, 4..5 ) @len(2..)", "S -> 'x'+ @len(2..5)"),
        ("S -> 'x'+ @len(2 | 4)", "S -> 'x'+ @len(2..2, 4..4)"),
        ("S -> 'x'+ @len(3h15..6h)", "S -> 'x'+ @len(13..24)"),
        ("S -> 'x'+ @len(30 min..1.5 hours)", "S -> 'x'+ @len(2..6)"),
        ("S -> 'x'{1h,}", "S -> 'x'{4,}"),
        ("S -> ('x' 'y'){1h,2h}", "S -> ('x' 'y')* @len(4..8)"),
        ("S -> 'x' @within(07:00..22:00)", "S -> 'x' @within(28..87)"),
        ("S -> 'x' @within(7:00 am..10:00 pm)", "S -> 'x' @within(28..87)"),
        ("S -> 'x' @within(22:00..06:00)", "S -> 'x' @within(0..23, 88..119)"),
        ("S -> 'x' @within(1h..3h)", "S -> 'x' @within(4..11)"),
        ("S -> 'x' @start(07:00)", "S -> 'x' @start(28)"),
    ],
)
def test_shorthand_means_what_it_spells_out(text, spelled_out):
    assert meaning(text, step=15) == meaning(spelled_out)


def test_clock_ranges_repeat_daily_over_a_horizon():
    assert meaning("S -> 'x' @within(08:00..16:00)", step=60, horizon=72) == meaning(
        "S -> 'x' @within(8..15, 32..39, 56..63)"
    )
    assert meaning("S -> 'x' @within(32:00..40:00)", step=60, horizon=72) == meaning(
        "S -> 'x' @within(32..39)"
    )


@pytest.mark.parametrize(
    ("value", "written"),
    [
        (range(2, 6), "2..5"),
        ([range(0, 2), range(5, 7)], "0..1, 5..6"),
        ([1, 2, 7], "1..2, 7"),
        (range(0, 5, 2), "0, 2, 4"),
        (3, "3"),
        (3.0, "3"),
        ("07:00..08:00", "28..31"),
    ],
)
def test_values_of_a_range_parameter(value, written):
    given = meaning("param at = 0\nS -> 'x' @start(at)", step=15, at=value)
    assert given == meaning(f"S -> 'x' @start({written})")


@pytest.mark.parametrize("value", [["p", "q r"], ("p", "q r", "p"), {"q r", "p"}, "{p, q r}"])
def test_values_of_a_set_parameter(value):
    grammar = Grammar.parse("alphabet z\nparam s = {x}\nS -> s z", s=value)
    assert grammar.terminals == ("z", "p", "q r")


def test_decimal_costs_are_scaled_exactly():
    text = "param w = 1\nS -> 'x' @cost(0.25) 'y' @cost(w) 'z' @cost(-2)"
    for weight in (0.1, Fraction(1, 10), "0.1"):
        grammar = Grammar.parse(text, w=weight)
        assert Fraction(grammar.judge("xyz").cost, grammar.cost_scale) == Fraction(-165, 100)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("alphabet work\nS -> wrok", r"2:6: 'wrok'[\s\S]*Did you mean 'work'"),
        ("S -> <Shift>\n<shift> -> 'x'", "Did you mean 'shift'"),
        ("%start T\nS -> 'x'", "'T' has no rule"),
        ("%begin S\nS -> 'x'", "no directive"),
        ("S -> ('x' | 'y'", "1:6: this '\\(' is never closed"),
        ("S -> 'x' | @len(2)", "follows the item"),
        ("S -> 'x' @lenght(2)", "Did you mean '@len'"),
        ("S -> 'x'+ @len(2, 5)", r"Write 2\.\.5"),
        ("S -> 'x'{2-5}", "A range is written"),
        ("S -> 'x'{5,2}", "smaller end first"),
        ("S -> 'x'{1.5}", "whole number"),
        ("S -> 'x'{k}", "no parameter 'k'"),
        ("S -> 'x' @cost(1..2)", "one number"),
        ("S -> 'x' @cost(0.0000001)", "six decimals"),
        ("S -> 'x'+ @len(20min)", "not a whole number of steps"),
        ("S -> 'x'+ @len(03:00)", "write 3h"),
        ("S -> 'x' @within(28..22:00)", "mixes"),
        ("param s\nS -> s", "has no value"),
        ("param S = 1\nS -> 'x'", "already names a rule"),
        ("param k = 2\nS -> k", "holds numbers"),
        ("param s = {x}\nS -> 'x'{s}", "set of symbols"),
        ("S -> S @cost(-1) | 'x'", "lower its cost for ever"),
        ("param s = {x, y}\nS -> a for a in s if a != s", "is a set, but one symbol"),
        ("S -> ('x'? @cost(-1))*", "lower its cost for ever"),
        ("S -> S E | 'x'\nE -> ε @cost(-1)", "lower its cost for ever"),
    ],
)
def test_errors(text, message):
    with pytest.raises(InputError, match=message):
        Grammar.parse(text, step=15)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"opne": 1}, "Did you mean 'open'"),
        ({"open": "soon"}, "not a number or a range"),
        ({"open": (28, 87)}, "as a range, or as a choice"),
        ({"open": object()}, "not a number or a range"),
        ({"open": "07:00..09:00"}, "--step"),
        ({"activity": ["a\nb"]}, "cannot be a symbol"),
        ({"step": 0}, "whole number"),
    ],
)
def test_bad_values(root, params, message):
    with pytest.raises(InputError, match=message):
        Grammar.load(root / "grammars" / "retail.cfg", **params)


def test_a_parameter_that_defaults_to_a_set_takes_a_set():
    grammar = Grammar.parse("param a = {x}\nparam b = a\nS -> b", b=["y"])
    assert (grammar.accepts(["y"]), grammar.accepts(["x"])) == (True, False)


def test_all_errors_come_in_one_run():
    with pytest.raises(InputError) as raised:
        Grammar.parse("alphabet x\nS -> y A\nA -> (x\nB -> x{3,1} z\n???")
    assert [error.location.line for error in raised.value.errors] == [2, 3, 4, 4, 5]


def test_an_inline_grammar_points_into_its_file():
    line = "each follows duty{2} of"
    source = Source.inline("duty{2} of", Location("ward.roster", 7, 14, line))
    with pytest.raises(InputError, match="Did you mean 'off'") as raised:
        Grammar.bind(source, alphabet=["off", "day"], scope={"duty": ["day"]})
    assert raised.value.location == Location("ward.roster", 7, 22, line)


def test_equal_bindings_are_equal_also_after_pickling(root):
    path = root / "grammars" / "retail.cfg"
    grammar = Grammar.load(path, open=range(28, 88))
    assert {grammar, Grammar.load(path), pickle.loads(pickle.dumps(grammar))} == {grammar}
    assert grammar != Grammar.load(path, open=range(28, 87))


@pytest.mark.parametrize(
    ("text", "variable"),
    [
        ('S -> "a"{1000000000}', "REPETITION"),
        ("S -> " + "(" * 100_000 + '"a"' + ")" * 100_000, "NESTING"),
        ("S -> " + "[" * 100_000 + "a" + "]" * 100_000, "NESTING"),
        ('S -> "a"' + "?" * 5_000, "NESTING"),
        ("S -> " + "a " * 5_000_000, "GRAMMAR"),
        ('S -> "a"{k} for k in 1..', "REPETITION"),
        ('S -> "a"{i} "a"{j} for i in 1..9999, j in 1..9999', "RULES"),
        ('S -> ("a"{i} "a"{j} for i in 1..9999) for j in 1..9999', "RULES"),
    ],
    ids=range(8),
)
def test_limits_say_how_to_raise_them(text, variable):
    with pytest.raises(LimitError, match=f"CFGDSL_MAX_{variable}"):
        Grammar.parse(text)


def test_the_deepest_nesting_allowed_works():
    grammar = Grammar.parse("S -> " + '("a" ' * 50 + ")*" * 50)
    assert grammar.accepts("aaa")
    assert Grammar.parse(grammar.cnf()).accepts("aaa")
    assert pickle.loads(pickle.dumps(grammar)) == grammar
