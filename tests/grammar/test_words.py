import csv
import json
import math
import random
import sys
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cfgdsl import Grammar, InputError, LimitError
from tests.oracles.grammars import grammars

BRACKETS = 'S -> S S | "[" S "]" | "[" "]"'
PALINDROMES = 'S -> "a" S "a" | "b" S "b" | ""'
PALINDROME_FIRST = 'S -> P X*\nP -> "a" P? "a" | "b" P? "b"\nX -> "a" | "b"'


@settings(max_examples=50)
@given(grammars(), st.integers(0, 4), st.integers(0, 1000))
def test_count_sample_and_list_agree_with_brute_force(case, n, seed):
    draw = random.Random(seed)
    pins = {k: draw.sample(case.terminals, draw.randint(1, 2)) for k in range(n) if seed % 3 == k}
    expected = sorted(list(w) for w in case.words(n) if all(w[k] in pins[k] for k in pins))
    grammar = Grammar.parse(case.text)
    derivations = sum(case.derivations(word) for word in expected)
    assert grammar.count(n, pins=pins) == (len(expected), derivations)
    assert list(grammar.words(n, pins=pins)) == expected
    assert sorted(grammar.sample(n, 100, pins=pins)) == expected
    few = grammar.sample(n, 3, seed=seed, pins=pins)
    assert len(set(map(tuple, few))) == min(3, len(expected))
    assert all(word in expected for word in few)


def test_counts_are_exact_big_integers():
    words, derivations = Grammar.parse(BRACKETS).count(80)
    assert words == math.comb(80, 40) // 41 < derivations


def test_palindromes_are_counted_without_their_diagram():
    grammar = Grammar.parse(PALINDROMES)
    assert grammar.count(200) == (2**100, 2**100)
    assert all(
        word == word[::-1] and word[0] == "b" for word in grammar.sample(200, pins={199: "b"})
    )


def test_sampling_is_seeded_and_uniform_over_words_not_derivations():
    grammar = Grammar.parse('S -> A | "b" "b" "b" "b" | "c" "c" "c" "c"\nA -> A A | "a"')
    drawn = Counter(grammar.sample(4, 1, seed=seed)[0][0] for seed in range(300))
    assert all(70 < drawn[letter] < 130 for letter in "abc")
    brackets = Grammar.parse(BRACKETS)
    assert brackets.sample(20, seed=1) == brackets.sample(20, seed=1) != brackets.sample(20, seed=2)


def test_past_the_limit_derivations_are_not_passed_off_as_words(cli, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("CFGDSL_MAX_DIAGRAM", "1000")
    path = tmp_path / "varied.cfg"
    path.write_text(PALINDROME_FIRST)
    result = cli("count", path, "-n", 40, "--json")
    assert json.loads(result.stdout) == {"words": None, "derivations": 2**40 - 2**20}
    assert "CFGDSL_MAX_DIAGRAM" in result.stderr
    grammar = Grammar.load(path)
    assert sum(map(grammar.accepts, grammar.sample(40, 5))) == 5
    assert "drawn more often" in caplog.text


def test_the_first_of_very_many_words_come_at_once():
    words = Grammar.parse(BRACKETS).words(60)
    assert "".join(next(words)) == "[" * 30 + "]" * 30
    assert "".join(next(words)) == "[" * 29 + "][" + "]" * 29


@pytest.mark.parametrize(
    ("n", "pins", "message"),
    [(-1, {}, "whole number"), (2, {2: "["}, "no position 2"), (2, {0: "x"}, "no terminal 'x'")],
)
def test_bad_arguments_are_named(n, pins, message):
    grammar = Grammar.parse(BRACKETS)
    for method in grammar.count, grammar.sample, grammar.words:
        with pytest.raises(InputError, match=message):
            method(n, pins=pins)


def test_the_commands(cli, root):
    path = root / "grammars" / "brackets.cfg"
    assert json.loads(cli("count", path, "-n", 6, "--json").stdout)["words"] == 5
    assert cli("sample", path, "-n", 4, "--all").stdout == "[ [ ] ]\n[ ] [ ]\n"
    pinned = cli("sample", path, "-n", 6, "--pin", "0..2=[", "--pin", "3=[,]", "--json")
    assert json.loads(pinned.stdout) == {"words": [list("[[[]]]")]}
    none = cli("sample", path, "-n", 3, "--json")
    assert (none.exit_code, json.loads(none.stdout)) == (1, {"words": []})
    for bad in (["-n", 4, "--pin", "x"], ["-n", 4, "--pin", "0..999999999=["], ["-n", 10**12]):
        assert cli("sample", path, *bad).exit_code == 2


def test_a_count_of_thousands_of_digits_is_printed(cli, tmp_path):
    path = tmp_path / "digits.cfg"
    path.write_text(f"alphabet {', '.join(f'd{k}' for k in range(10))}\nS -> D*\nD -> d0")
    path.write_text(path.read_text() + "".join(f" | d{k}" for k in range(1, 10)))
    before = sys.get_int_max_str_digits()
    assert f"words: 1{'0' * 4400}\n" in cli("count", path, "-n", 4400).stdout
    sys.set_int_max_str_digits(before)


def test_every_spelling_has_the_listed_words(cli, shared):
    folder = shared / "data" / "grammars" / "spellings"
    for row in csv.DictReader((folder / "index.csv").read_text("utf-8").splitlines()):
        result = cli("count", folder / row["file"], "-n", row["length"], "--json")
        if result.exit_code == 2:
            assert not row["words"] or "or a message" in row["note"], result.stderr
        else:
            assert json.loads(result.stdout)["words"] == int(row["words"]), row["file"]


def test_a_count_that_would_take_days_is_refused():
    with pytest.raises(LimitError, match="CFGDSL_MAX_UNROLLED"):
        Grammar.parse("S -> S S | 'a' | 'b'").count(40_000)
