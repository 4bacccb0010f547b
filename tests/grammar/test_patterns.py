import math
import random

import pytest

from cfgdsl import InputError, LimitError, Model
from cfgdsl.grammar.derived.patterns import pattern_language
from cfgdsl.grammar.grammar import Grammar
from cfgdsl.grammar.graphs import LEAF
from cfgdsl.grammar.unrolling.unroll import and_or_graph
from tests.oracles.expressions import LETTERS, is_in, random_regular, run, span_costs, words


def match_ends(pattern, before, row):
    def charge(qualified, i, j):
        condition, start = qualified.condition, i - len(before)
        holds = (
            is_in(condition.lengths, j - i)
            and is_in(condition.starts, start)
            and all(is_in(condition.within, at) for at in range(start, start + j - i))
        )
        return 0 if holds else math.inf

    spans = span_costs(pattern, (*before, *row), charge)
    return tuple(sorted({j - 1 - len(before) for _, j in spans if j > len(before)}))


def cheapest(graph, row):
    costs = [math.inf] * max(len(graph.start), 1)
    for node, start in enumerate(graph.start):
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            left, right = graph.left[arc], graph.right[arc]
            if right != LEAF:
                costs[node] = min(costs[node], graph.cost[arc] + costs[left] + costs[right])
            elif LETTERS[left] == row[start]:
                costs[node] = min(costs[node], graph.cost[arc])
    return None if costs[-1] == math.inf else costs[-1]


def test_the_judge_the_automaton_and_the_normal_form_agree_with_brute_force():
    tried = 0
    for seed in range(120):
        rng = random.Random(seed)
        written = random_regular(rng, positions=seed % 3 == 0)
        before = tuple(rng.choices(LETTERS, k=rng.randint(0, 3)))
        if span_costs(written, (), lambda *_: math.inf):
            continue
        tried += 1
        forbidden, avoided = (pattern_language(written, LETTERS, before, c) for c in (False, True))
        for row in words(4, shortest=3):
            ends = match_ends(written, before, row)
            assert avoided.judge(row) == (len(ends), ends), (seed, row)
            assert run(avoided.automaton, row) == len(ends), (seed, row)
            assert run(forbidden.automaton, row) == (None if ends else 0), (seed, row)
            assert forbidden.judge(row).cost == (None if ends else 0)
        for language in forbidden, avoided:
            graph = and_or_graph(language.normal_form, 3)
            for row in words(3, shortest=3):
                assert cheapest(graph, row) == language.judge(row).cost, (seed, row)
    assert tried > 50


def languages(model):
    return {id(each.language) for each in model.freeze().constraints}


def test_rows_whose_histories_mean_the_same_share_one_language():
    model = Model()
    x = model.variables("x", (4, 5), ["off", "day", "night"])
    model.forbid(x, "night day", before=[["off"], ["night", "day"], [], ["off", "night"]])
    assert len(languages(model)) == 2

    model = Model()
    x = model.variables("x", (3, 5), ["a", "b"])
    runs = Grammar.parse("alphabet a, b\nS -> b* (a{2,3} b+)*")
    model.add_grammar(x, runs, before=[["b", "a"], ["a", "a", "b", "a"], ["b", "b", "a"]])
    assert len(languages(model)) == 1


def test_a_long_gap_stays_small():
    model = Model()
    model.forbid(model.variables("x", 9, ["close", "open", "rest"]), "close any{0,60} open")
    assert len(model.freeze().constraints[0].language.automaton.moves) == 62


@pytest.mark.parametrize(
    ("pattern", "error", "message"),
    [
        ("day*", InputError, "empty stretch"),
        ("nihgt day", InputError, "Did you mean 'night'"),
        ("night (day", InputError, r"\("),
        ("night @cost(2)", InputError, "cannot have a @cost"),
        (Grammar.parse('S -> "day" S "night" | "off"'), InputError, "must be regular"),
        (Grammar.parse('S -> "lunch"'), InputError, "no symbol in common"),
        ("night any{40} night", LimitError, "CFGDSL_MAX_PATTERN"),
        (3, InputError, "text or a Grammar"),
    ],
)
def test_a_faulty_pattern_is_refused(pattern, error, message, monkeypatch):
    monkeypatch.setenv("CFGDSL_MAX_PATTERN", "500")
    model = Model()
    with pytest.raises(error, match=message):
        model.forbid(model.variables("x", 4, ["off", "day", "night"]), pattern)
