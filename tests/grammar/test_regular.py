import itertools
import random

import pytest
from hypothesis import assume, given, settings

from cfgdsl import Grammar, InputError
from cfgdsl.grammar.automata.regular import automaton, grammar_of, right_linear
from tests.oracles.expressions import cost_of, random_regular, run, words
from tests.oracles.grammars import grammars


def automaton_of(text):
    return automaton(Grammar.parse(f"alphabet a, b\n{text}").written)


def test_an_automaton_has_the_words_and_costs_of_its_grammar():
    found = 0
    for seed in range(100):
        grammar = random_regular(random.Random(seed), costs=seed % 2 == 0)
        machine = automaton(grammar)
        if machine is not None:
            found += 1
            for word in words(4, shortest=1):
                assert run(machine, word) == cost_of(grammar, word), (seed, word)
    assert found > 85


@pytest.mark.parametrize(
    ("first", "second", "states"),
    [
        ("S -> (a b)* a", "S -> S b a | a", 2),
        ("S -> a{2,4} b", "S -> (a+) @len(2..4) b", 6),
        ("S -> (a | b)* a (a | b){2}", "S -> a S | b S | a X X\nX -> a | b", 8),
        ("S -> (a @cost(1) b)*", "S -> (a b @cost(1))*", 2),
    ],
)
def test_equal_languages_get_the_same_minimal_automaton(first, second, states):
    one, other = automaton_of(first), automaton_of(second)
    assert (one.moves, one.finals) == (other.moves, other.finals)
    assert len(one.moves) == states


@pytest.mark.parametrize(
    "text",
    [
        "S -> a S b | a b",
        "S -> S S | a",
        "S -> a+ @within(2..3) b*",
        "S -> (a | b)* a (a | b){30}",
        "S -> (a @cost(1))* a | (a @cost(2))* b",
    ],
)
def test_what_is_not_plainly_regular_or_not_small_has_none(text):
    assert automaton_of(text) is None


def test_a_long_chain_needs_no_recursion():
    chain = "\n".join(f"R{at} -> a R{at + 1}" for at in range(3000))
    assert len(automaton_of(f"{chain}\nR3000 -> b").moves) == 3002


def test_a_nondeterministic_automaton_keeps_its_words():
    for seed in range(40):
        rng = random.Random(seed)
        moves = [m for m in itertools.product(range(3), "ab", range(3)) if rng.random() < 0.3]
        moves += [(0, "a", 2), (1, "b", 1)]
        grammar = Grammar(grammar_of(moves, 0, [2]))
        for word in words(4):
            states = {0}
            for symbol in word:
                states = {q for p, read, q in moves if p in states and read == symbol}
            assert (run(grammar.automaton, word) is not None) == (2 in states)
            assert grammar.accepts(word) == (2 in states)


@pytest.mark.parametrize(
    ("moves", "start", "finals", "message"),
    [
        ([("p", "a")], "p", ["p"], "triples"),
        ([("p", "a", "q")], "r", ["q"], "start state 'r'"),
        ({("p", "a"): "q"}, "p", ["r"], "final state 'r'"),
    ],
)
def test_a_faulty_automaton_is_refused(moves, start, finals, message):
    with pytest.raises(InputError, match=message):
        grammar_of(moves, start, finals)


@settings(max_examples=150)
@given(grammars())
def test_the_right_linear_form_keeps_words_costs_and_conditions(case):
    written = right_linear(Grammar.parse(case.text).written, 300)
    assume(written is not None)
    by_state = Grammar.parse(Grammar(written).cnf())
    for n in range(5):
        costs = case.words(n)
        for word in case.all_words(n):
            assert by_state.judge(word).cost == costs.get(word)
