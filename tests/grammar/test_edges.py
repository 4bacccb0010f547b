import random

import pytest

from cfgdsl import Grammar
from cfgdsl.grammar.derived.edges import with_edges
from tests.oracles.expressions import cost_of, random_context_free, random_regular, run, words


def test_a_history_is_the_start_of_the_word():
    accepted = 0
    for seed in range(400):
        rng = random.Random(seed)
        make = rng.choice([random_regular, random_context_free])
        grammar = make(rng, costs=True, positions=seed % 3 == 0)
        before = tuple(rng.choices("ab", k=rng.randint(1, 3)))
        cut = Grammar(with_edges(grammar, 2, before, False, False))
        for row in words(2, shortest=2):
            cost = cut.judge(row).cost
            assert cost == cost_of(grammar, row, before), (seed, row)
            accepted += cost is not None
    assert accepted > 100


@pytest.mark.parametrize("edges", [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize("before", [(), ("a",), ("b", "a")])
@pytest.mark.parametrize(
    "text",
    [
        "S -> (a{2,3} b{2})+",
        "S -> a S b | a b",
        "S -> (b W @len(3..4) @cost(2))+\nW -> a+ b? a",
        "S -> b* (a+ b a+) @len(5..6) @cost(1) b b",
        "S -> S a b @cost(1) | b (a+) @len(1, 3..)",
        "S -> b* (a+) @within(0..1) @cost(3) b+ (a a) @start(2)",
    ],
)
def test_an_open_edge_allows_just_what_some_continuation_allows(text, before, edges):
    grammar = Grammar.parse(f"alphabet a, b\n{text}").written
    cut = Grammar(with_edges(grammar, 3, before, *edges))
    earlier, later = ([(None,) * n for n in range(8 if is_open else 1)] for is_open in edges)
    for row in words(3, shortest=3):
        costs = {
            cost_of(grammar, row, (*start, *before), end)
            for start in earlier
            for end in later
            if len(start) + len(end) <= 7
        }
        expected = min(costs - {None}, default=None)
        assert cut.judge(row).cost == expected, row
        if cut.automaton:
            assert run(cut.automaton, row) == expected, row


def test_a_regular_grammar_stays_plainly_regular():
    ward = Grammar.parse("alphabet a, b\nS -> b* ((a+) @len(2..5) @cost(1) b{2,})*").written
    assert Grammar(with_edges(ward, 28, ("b", "a"), True, True)).automaton is not None
