import os
import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cfgdsl import Grammar
from cfgdsl.errors import InputError, LimitError
from cfgdsl.grammar.filters.cheapest import NO_WORD, keep_affordable
from cfgdsl.grammar.filters.propagator import Propagator
from cfgdsl.grammar.unrolling.chart import chart
from tests.grammar.random_forms import FormLanguage, forms, words_of
from tests.oracles.grammars import grammars

BRACKETS = 'S -> S S | "[" S "]" | "[" "]"'
SUGARED = "alphabet off, duty\nrota -> off* (duty{2,5} off{2,})* duty{0,5}"
JIT_IS_OFF = bool(os.environ.get("NUMBA_DISABLE_JIT"))
EXAMPLES = 40 if JIT_IS_OFF else 250

both_filters = pytest.mark.parametrize("name", ["incremental", "textbook"])


def check_random_calls(propagator, terminals, n, expected_domains, rng, calls):
    """Remove, push and pop in any order, and compare each propagation with the oracle."""
    removed, saved = frozenset(), []
    for _ in range(calls):
        action = rng.choice(["remove", "remove", "push", "pop", "propagate", "propagate"])
        if action == "remove" and n and saved:
            removal = rng.randrange(n), rng.choice(terminals)
            propagator.remove(*removal)
            removed |= {removal}
        elif action == "push":
            propagator.push()
            saved.append((removed, propagator.domains()))
        elif action == "pop" and saved:
            propagator.pop()
            removed, domains = saved.pop()
            assert propagator.domains() == domains
        elif action == "propagate":
            expected = expected_domains(removed)
            assert propagator.propagate() == (expected is not None)
            assert propagator.domains() == (expected or [set()] * n)


def domains_among(words):
    def expected_domains(removed):
        left = [word for word in words if removed.isdisjoint(enumerate(word))]
        return [set(column) for column in zip(*left, strict=True)] if left else None

    return expected_domains


def peak_memory(build):
    tracemalloc.start()
    kept = build()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    del kept
    return peak


@both_filters
def test_filtering_alone_completes_the_brackets(root, name):
    propagator = Grammar.load(root / "grammars/brackets.cfg").propagator(4, filter=name)
    assert propagator.domains() == [{"["}, {"[", "]"}, {"[", "]"}, {"]"}]
    propagator.remove(2, "]")
    assert propagator.propagate()
    assert propagator.domains() == [{"["}, {"]"}, {"["}, {"]"}]


@both_filters
@settings(max_examples=EXAMPLES)
@given(forms, st.integers(0, 6), st.integers())
def test_a_filter_equals_brute_force_after_any_calls(name, form, n, seed):
    words = [[form.terminals[each] for each in word] for word in words_of(form, n)]
    propagator = Propagator(FormLanguage(form), n, name)
    check_random_calls(propagator, form.terminals, n, domains_among(words), random.Random(seed), 60)


@settings(max_examples=EXAMPLES // 2)
@given(grammars(), st.integers(0, 5), st.integers())
def test_the_filter_of_a_written_grammar_equals_brute_force(case, n, seed):
    grammar, expected = Grammar.parse(case.text), domains_among(case.words(n))
    for name in "incremental", "textbook":
        propagator = grammar.propagator(n, filter=name)
        check_random_calls(propagator, case.terminals, n, expected, random.Random(seed), 60)


@settings(max_examples=EXAMPLES)
@given(forms, st.integers(1, 6), st.integers(0, 6), st.integers(0, 999))
def test_filtering_by_cost_equals_brute_force(form, n, margin, seed):
    domains = np.random.default_rng(seed).random((len(form.terminals), n)) < 0.85
    costs = {word: c for word, c in words_of(form, n).items() if domains[word, range(n)].all()}
    least = min(costs.values(), default=NO_WORD)
    assert keep_affordable(chart(form, n), domains, least + margin) == least
    if costs:
        affordable = [word for word, cost in costs.items() if cost <= least + margin]
        expected = {(terminal, at) for word in affordable for at, terminal in enumerate(word)}
        assert set(zip(*domains.nonzero(), strict=True)) == expected


@pytest.mark.skipif(JIT_IS_OFF, reason="this is that run")
def test_the_kernels_give_the_same_as_plain_python(rerun_without_jit):
    finished = rerun_without_jit("equals_brute_force or completes")
    assert finished.returncode == 0, finished.stdout


@pytest.mark.parametrize(
    ("text", "n"),
    [
        (BRACKETS, 140),
        ('S -> "a"* (P @len(9..70) | Q @within(60..135)) "b"*\nP -> Q Q\nQ -> "b"+ "c" "a"+', 150),
    ],
    ids=["brackets", "conditions"],
)
def test_the_filters_agree_on_long_words(text, n):
    grammar, rng = Grammar.parse(text), random.Random(n)
    pair = [grammar.propagator(n, filter=name) for name in ("incremental", "textbook")]
    depth = 0
    for _ in range(150):
        domains = pair[0].domains()
        undecided = [at for at in range(n) if len(domains[at]) > 1]
        if not undecided or (depth and rng.random() < 0.15):
            for _ in range(rng.randint(1, depth)):
                depth -= 1
                for propagator in pair:
                    propagator.pop()
            continue
        depth += 1
        removals = [(at, rng.choice(sorted(domains[at]))) for at in rng.choices(undecided, k=3)]
        for propagator in pair:
            propagator.push()
            for removal in removals:
                propagator.remove(*removal)
        assert pair[0].propagate() == pair[1].propagate()
        assert pair[0].domains() == pair[1].domains()


@both_filters
def test_an_alphabet_may_pass_64_symbols(name):
    letters = [f"t{number}" for number in range(150)]
    grammar = Grammar.parse("S -> " + " | ".join(f'"{each}" "x" "{each}"' for each in letters))
    words = [[each, "x", each] for each in letters]
    propagator = grammar.propagator(3, filter=name)
    check_random_calls(propagator, letters, 3, domains_among(words), random.Random(1), 200)


@both_filters
def test_a_regular_grammar_takes_memory_linear_in_the_length(name):
    grammar = Grammar.parse(SUGARED)
    grammar.propagator(8, filter=name)
    short, long = (
        peak_memory(lambda n=n: grammar.propagator(n, filter=name)) for n in (1344, 2688)
    )
    assert long <= 2.3 * short

    propagator = grammar.propagator(2688, filter=name)
    for position, terminal in (2000, "duty"), (2001, "off"):
        propagator.remove(position, terminal)
    assert propagator.propagate()
    assert propagator.domains()[1999:2004] == [
        {"off"},
        {"off"},
        {"duty"},
        {"duty"},
        {"off", "duty"},
    ]


@pytest.mark.parametrize(
    "text",
    [
        "S -> (r+ w+ @start(07:00..12:00))* r+",
        "S -> S r | S (w+ @within(28..)) | ε",
        "S -> (r+ @len(8..) (w+ b w+) @len(8..) @within(28..))* r*",
    ],
)
def test_conditions_on_position_leave_a_regular_grammar_linear(text):
    grammar = Grammar.parse(f"alphabet r, w, b\n{text}", step=15, horizon=2688)
    grammar.propagator(4)
    short, long = (peak_memory(lambda n=n: grammar.propagator(n)) for n in (1344, 2688))
    assert long <= 2.3 * short
    assert grammar.propagator(2688).domains()[27:29] == [{"r"}, {"r", "w"}]


def test_the_incremental_filter_takes_quadratic_memory():
    grammar = Grammar.parse(BRACKETS)
    grammar.propagator(4)
    short, long = (peak_memory(lambda n=n: grammar.propagator(n)) for n in (400, 800))
    assert long <= 4.5 * short


def test_a_shop_worker_shares_the_static_data(root):
    grammar = Grammar.load(root / "grammars/retail.cfg", activity=[f"job{k}" for k in range(10)])
    first = grammar.propagator(96)
    assert peak_memory(lambda: grammar.propagator(96)) <= 2_000_000
    assert first.propagate()


@both_filters
def test_too_large_a_chart_is_refused_before_memory_is_taken(name):
    grammar = Grammar.parse(BRACKETS)
    grammar.propagator(4, filter=name)

    def refused():
        with pytest.raises(LimitError, match="CFGDSL_MAX_UNROLLED"):
            grammar.propagator(40_000, filter=name)

    assert peak_memory(refused) < 20_000_000


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda grammar: grammar.propagator(-1), "length"),
        (lambda grammar: grammar.propagator(2.5), "length"),
        (lambda grammar: grammar.propagator(4, filter="incrementl"), "'incremental'"),
        (lambda grammar: grammar.propagator(4).remove(4, "["), "no position 4"),
        (lambda grammar: grammar.propagator(4).remove(0, "("), "not a terminal"),
        (lambda grammar: grammar.propagator(4).pop(), "no matching push"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse(Grammar.parse(BRACKETS))
