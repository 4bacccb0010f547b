import itertools
import random
from functools import cache
from types import SimpleNamespace

import pytest

from cfgdsl.grammar.language import Automaton
from cfgdsl.grammar.normal_form import ALWAYS, Condition, LeafRule, NormalForm, PairRule
from cfgdsl.grammar.unrolling.diagram import diagram
from tests.grammar.random_forms import allows


def futures(found):
    """For each state, the cost of each word that leads from it to the sink."""
    words = [{(): 0} for _ in range(found.first_state[-1])]
    for state in reversed(range(len(words) - 1)):
        arcs = range(found.first_arc[state], found.first_arc[state + 1])
        assert list(found.terminal[arcs]) == sorted(set(found.terminal[arcs]))
        words[state] = {
            (found.terminal[arc], *rest): found.cost[arc] + cost
            for arc in arcs
            for rest, cost in words[found.target[arc]].items()
        }
    return words


def assert_is_the_reduced_diagram(language, n, cost_of):
    words = itertools.product(range(len(language.terminals)), repeat=n)
    expected = {word: cost for word in words if (cost := cost_of(word)) is not None}
    found = diagram(language, n, 10_000)
    words = futures(found)
    assert (words[0] if words else {}) == expected
    shapes = {frozenset((w, c - min(each.values())) for w, c in each.items()) for each in words}
    assert len(shapes) == len(words)
    for i in range(n + 1):
        for state in range(found.first_state[i], found.first_state[i + 1]):
            assert {len(word) for word in words[state]} == {n - i}
    if words:
        assert diagram(language, n, len(words)) is not None
        assert diagram(language, n, len(words) - 1) is None


@pytest.mark.parametrize("seed", range(60))
def test_an_automaton_unrolls_to_its_words_and_costs(seed):
    draw = random.Random(seed)
    size = draw.randint(1, 5)
    moves = tuple(
        {
            t: (draw.randrange(size), draw.choice([0, 0, 1, 4]))
            for t in (2, 0, 1)
            if draw.random() < 0.7
        }
        for _ in range(size)
    )
    finals = {state: draw.randrange(3) for state in range(size) if draw.random() < 0.6}

    def cost_of(word):
        state = total = 0
        for terminal in word:
            if terminal not in moves[state]:
                return None
            state, cost = moves[state][terminal]
            total += cost
        return total + finals[state] if state in finals else None

    language = SimpleNamespace(terminals="abc", automaton=Automaton(tuple("abc"), moves, finals))
    assert_is_the_reduced_diagram(language, draw.randint(1, 6), cost_of)


@pytest.mark.parametrize("seed", range(60))
def test_a_grammar_determinises_to_its_words_at_their_least_costs(seed):
    draw = random.Random(seed)

    def extras():
        span = ((draw.randint(0, 2), draw.randint(2, 6)),)
        conditions = [ALWAYS] * 4 + [Condition(lengths=span), Condition(starts=span)]
        return draw.choice(conditions), draw.choice([0, 0, 1, 3])

    pairs = tuple(PairRule(*draw.choices(range(3), k=3), *extras()) for _ in range(6))
    leaves = tuple(LeafRule(draw.randrange(3), draw.randrange(2), *extras()) for _ in range(4))

    @cache
    def cost_of(word, head=0, start=0):
        def applies(rule):
            return rule.head == head and allows(rule.condition, start, len(word))

        costs = [rule.cost for rule in filter(applies, leaves) if word == (rule.terminal,)]
        for rule, k in itertools.product(filter(applies, pairs), range(1, len(word))):
            parts = cost_of(word[:k], rule.left, start), cost_of(word[k:], rule.right, start + k)
            if None not in parts:
                costs.append(rule.cost + sum(parts))
        return min(costs, default=None)

    form = NormalForm(("a", "b"), ("S", "A", "B"), pairs, leaves)
    language = SimpleNamespace(terminals="ab", automaton=None, normal_form=form)
    assert_is_the_reduced_diagram(language, draw.randint(1, 7), cost_of)


def test_palindromes_are_given_up():
    pairs = (PairRule(0, 1, 1), PairRule(0, 2, 2), PairRule(0, 1, 3), PairRule(0, 2, 4))
    pairs += (PairRule(3, 0, 1), PairRule(4, 0, 2))
    form = NormalForm(("a", "b"), tuple("SABCD"), pairs, (LeafRule(1, 0), LeafRule(2, 1)))
    language = SimpleNamespace(automaton=None, normal_form=form)
    assert diagram(language, 10, 1000).first_state[-1] == 94
    assert diagram(language, 60, 1000) is None
