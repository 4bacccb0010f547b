"""The normal form keeps words and costs, and stays small."""

import math
from functools import cache

import pytest
from hypothesis import given, settings

from cfgdsl import Grammar, LimitError
from cfgdsl.grammar.unrolling.unroll import and_or_graph
from tests.grammar.random_forms import allows
from tests.oracles.grammars import grammars


def least_cost(form, word):
    """CYK, straight from the definition of a NormalForm."""

    @cache
    def cost(head, start, length):
        leaves = [
            rule.cost
            for rule in form.leaves
            if (rule.head, length) == (head, 1)
            and form.terminals[rule.terminal] == word[start]
            and allows(rule.condition, start, 1)
        ]
        pairs = [
            rule.cost + cost(rule.left, start, k) + cost(rule.right, start + k, length - k)
            for rule in form.pairs
            if rule.head == head and allows(rule.condition, start, length)
            for k in range(1, length)
        ]
        return min(leaves + pairs, default=math.inf)

    if not word:
        return form.empty_cost
    return None if cost(0, 0, len(word)) == math.inf else cost(0, 0, len(word))


def size(text):
    form = Grammar.parse(text).normal_form
    return len(form.pairs) + len(form.leaves)


@settings(max_examples=200)
@given(grammars())
def test_the_normal_form_and_its_text_keep_words_and_costs(case):
    grammar = Grammar.parse(case.text)
    reloaded = Grammar.parse(grammar.cnf())
    assert reloaded.terminals == grammar.terminals
    for n in range(8 - len(case.terminals) * 3 // 2):
        words = case.words(n)
        for word in case.all_words(n):
            assert least_cost(grammar.normal_form, word) == words.get(word)
            assert reloaded.judge(word).cost == words.get(word)


def test_cnf_of_a_plain_grammar_has_only_the_three_shapes():
    lines = Grammar.parse("S -> ( S ) S | ε").cnf().splitlines()[2:]
    rules = [(line.split()[0], line.split()[2:]) for line in lines]
    start = rules[0][0]
    assert [head for head, body in rules if body == ['""']] == [start]
    for _, body in rules:
        assert start not in body
        assert [item.startswith('"') for item in body] in ([True], [False, False])


def test_cnf_keeps_odd_names_and_decimal_costs():
    symbols = ['O\'Neil & "Jo"', "'\"", "\\", '\\"', "a b", "#", "ε", "->"]
    text = "param s = {}\n<a day> -> NP<x> for @cost(0.05)\nNP<x> -> s s\nfor -> s+ | ε"
    grammar = Grammar.parse(text, s=symbols)
    reloaded = Grammar.parse(grammar.cnf())
    assert reloaded.terminals == tuple(symbols)
    assert reloaded.parse_word(symbols).cost == 0.05


def test_cnf_of_a_grammar_with_no_word_loads():
    reloaded = Grammar.parse(Grammar.parse("S -> a S").cnf())
    assert (reloaded.terminals, reloaded.normal_form.pairs) == (("a",), ())


def test_conditions_stay_on_rules(root):
    form = Grammar.load(root / "grammars" / "retail.cfg").normal_form
    assert len(form.nonterminals) <= 20
    assert {"day", "part", "work", "t_rest"} <= set(form.nonterminals)
    assert any(
        (rule.condition.lengths, rule.condition.within) == (((13, 24),), ((28, 87),))
        for rule in form.pairs
    )


@pytest.mark.parametrize(
    ("text", "most"),
    [
        ("S -> A{40}\nA -> 'a' | ε", 40),
        ("S -> ('a'?){10000}", 400),
        ("S -> " + " ".join(f"'t{k}'?" for k in range(500)), 12_000),
        ("S -> 'a'{5000,10000}", 4),
        ("S -> (('a'{10000}){10000}){10000}", 20),
        ("".join(f"A{k} -> A{k + 1} A{k + 1}\n" for k in range(60)) + "A60 -> 'a'+", 3000),
        (
            "".join(
                f"A{k} -> A{k + 1} @len(..{k}, {k + 2}..) | A{k + 1} @len(..{k + 40}, {k + 42}..)\n"
                for k in range(40)
            )
            + "A40 -> 'a'+",
            6,
        ),
    ],
    ids=range(7),
)
def test_size_stays_small(text, most):
    assert size(text) <= most


@pytest.mark.parametrize(
    "text",
    [
        "S -> 'o'* ('d'{2,5} 'o'{2,})* 'd'{0,5}",
        "S -> day{3}\nday -> 'o'+ 'd'{4,} 'o'+",
        "S -> A B\nA -> 'o' A | 'o'\nB -> 'd' B | 'd'",
    ],
)
def test_a_regular_grammar_unrolls_to_linear_size(text):

    form = Grammar.parse(text).normal_form
    short, long = (len(and_or_graph(form, n).left) for n in (200, 400))
    assert 0 < long <= 2.2 * short


def test_a_cycle_that_no_span_can_go_round_may_earn():
    grammar = Grammar.parse("S -> A @len(1) @cost(-1) | 'x'\nA -> S @len(2) | 'y'")
    assert (grammar.judge("x").cost, grammar.judge("y").cost) == (0, -1)


def test_the_limit_on_rules(monkeypatch):
    monkeypatch.setenv("CFGDSL_MAX_RULES", "50")
    with pytest.raises(LimitError, match="CFGDSL_MAX_RULES"):
        size("S -> ('a' | 'b' 'c'){100}")


@pytest.mark.parametrize(
    "text",
    [
        "S -> " + " ".join(f"('a' | 'b' 't{k}'){{10000}}" for k in range(300)),
        "".join(f"A{k} -> 't{k}'? A{k + 1}\n" for k in range(3000)) + "A3000 -> 'a'",
    ],
    ids=["chains", "units"],
)
def test_a_normal_form_past_the_limit_is_refused_before_it_is_built(text):
    with pytest.raises(LimitError, match="CFGDSL_MAX_RULES"):
        size(text)
