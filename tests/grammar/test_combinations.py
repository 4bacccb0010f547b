import itertools

from hypothesis import given, settings

from cfgdsl.grammar.derived.combinations import Consecutive, OrIdle
from cfgdsl.grammar.grammar import Grammar
from cfgdsl.grammar.graphs import LEAF
from cfgdsl.grammar.unrolling.unroll import and_or_graph
from tests.oracles.grammars import grammars


def derived(form, n):
    graph, words = and_or_graph(form, n), []
    for first, end in itertools.pairwise(graph.first_arc):
        found = {}
        for left, right, cost in zip(*(part[first:end] for part in graph[3:]), strict=True):
            if right == LEAF:
                pairs = [((form.terminals[left],), 0)]
            else:
                both = itertools.product(words[left].items(), words[right].items())
                pairs = [(one + other, a + b) for (one, a), (other, b) in both]
            for word, below in pairs:
                found[word] = min(below + cost, found.get(word, below + cost))
        words.append(found)
    return words[-1] if words else {}


def walked(automaton, word):
    state, total = 0, 0
    for symbol in word:
        move = automaton.moves[state].get(automaton.terminals.index(symbol))
        if move is None:
            return None
        state, total = move[0], total + move[1]
    return total + automaton.finals[state] if state in automaton.finals else None


def assert_has_words(language, n, expected):
    assert derived(language.normal_form, n) == expected
    for word in itertools.product(language.terminals, repeat=n):
        assert language.judge(word).cost == expected.get(word)
        if language.automaton:
            assert walked(language.automaton, word) == expected.get(word)


@settings(max_examples=60)
@given(grammars())
def test_or_idle(case):
    for idle, n in (case.terminals[0], 3), ("away", 1):
        words = case.words(n)
        words[(idle,) * n] = min(0, words.get((idle,) * n, 0))
        assert_has_words(OrIdle(Grammar.parse(case.text), idle), n, words)


@settings(max_examples=60)
@given(grammars(), grammars())
def test_consecutive(first, second):
    for cases, length in ((first, second), 2), ((second, first, second), 1):
        parts = itertools.product(*(case.words(length).items() for case in cases))
        words = {sum((word for word, _ in each), ()): sum(c for _, c in each) for each in parts}
        languages = tuple(Grammar.parse(case.text) for case in cases)
        assert_has_words(Consecutive(languages, length), length * len(cases), words)


def test_costs_in_different_decimals_add_up():
    halves, fifths = (Grammar.parse(f'S -> "a" @cost({cost})') for cost in (0.5, 0.2))
    both = Consecutive((halves, fifths), 1)
    assert both.cost_scale == 10
    assert_has_words(both, 2, {("a", "a"): 7})
