import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cfgdsl.errors import LimitError
from cfgdsl.grammar.graphs import LEAF
from cfgdsl.grammar.normal_form import LeafRule, NormalForm, PairRule
from cfgdsl.grammar.unrolling.unroll import and_or_graph
from tests.grammar.random_forms import cheapest, forms, words_of

AMBIGUOUS = NormalForm(("a",), ("S",), (PairRule(0, 0, 0),), (LeafRule(0, 0),))


@settings(max_examples=400, derandomize=True, deadline=None)
@given(forms, st.integers(1, 6))
def test_the_graph_holds_every_word_at_its_cost_and_no_idle_node(form, n):
    graph = and_or_graph(form, n)
    words, children = [], set()
    for node, (start, length) in enumerate(zip(graph.start, graph.length, strict=True)):
        found = []
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            left, right, cost = graph.left[arc], graph.right[arc], graph.cost[arc]
            if right == LEAF:
                assert length == 1
                found.append(((left,), cost))
                continue
            assert (graph.start[left], graph.start[right]) == (start, start + graph.length[left])
            assert graph.length[left] + graph.length[right] == length
            children |= {left, right}
            found += [
                (first + second, cost + first_cost + second_cost)
                for first, first_cost in words[left].items()
                for second, second_cost in words[right].items()
            ]
        assert found
        words.append(cheapest(found))
    assert (words[-1] if words else {}) == words_of(form, n)
    assert children == set(range(len(words) - 1))


def test_the_empty_word_has_no_node():
    assert len(and_or_graph(AMBIGUOUS, 0).start) == 0


def test_a_fully_ambiguous_grammar_has_an_arc_for_every_split():
    n = 200
    assert len(and_or_graph(AMBIGUOUS, n).left) == (n**3 - n) // 6 + n


@pytest.mark.parametrize("n", [1_000, 6_000, 40_000])
def test_too_many_arcs_are_refused_before_they_are_stored(n):
    and_or_graph(AMBIGUOUS, 2)
    tracemalloc.start()
    with pytest.raises(LimitError, match="CFGDSL_MAX_UNROLLED"):
        and_or_graph(AMBIGUOUS, n)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000_000
