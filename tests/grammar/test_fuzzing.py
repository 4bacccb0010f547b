"""Whatever the text, the reader gives a grammar that works or one of our own errors.

CFGDSL_FUZZ=200000 makes it a long run.
"""

import os
import random

import pytest

import cfgdsl
from cfgdsl import Grammar, InputError
from tests.oracles.grammars import random_case

WORDS = """
-> ::= .. != // /* */ (* *) %start alphabet param for in if S A a b k aSb E' <S> NP<x>
@len( @start( @within( @cost( 0 1 2 -1 0.5 99999999999 1e9 3h15 07:00 24:00 am open
"""
PIECES = [
    *"()[]{}<>|,;:.=*+?!#%@\\/-'\"`^_ \n\n\t“”’→ελ⟨⟩…\x00\u0301\u2028²٣",
    *WORDS.split(),
    *['"a"', '""', "{2,}", "\nparam k = 2\n", "\nparam s = {a, b}\n", " for a in s", "\nS -> "],
]
SAMPLES = [
    "E -> E + T | T\nT -> ( E ) | id ;",
    "<a list> ::= <item><a list>\n  | <item>;\n<item> ::= '0' | \"1\";",
    "param k = 1..2\nparam s = {x}\nS -> a{n} b @cost(-0.5) for a in s, b in {y}, n in k if a != b",
    "param at = 07:00..09:00\nS -> 'r'* 'w'{30min,1h} @within(at) @start(28 | 30) 'r'*",
]


def mutated(text, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice((0, 0, 1, 2, 8))
        other = rng.randrange(len(text) + 1)
        piece = rng.choice(("", text[other : other + 6], *rng.choices(PIECES, k=4)))
        text = text[:start] + rng.choice(("", " ")) + piece + text[end:]
    return text


def exercise(path):
    found = cfgdsl.check(path, step=15, horizon=12)
    try:
        grammar = Grammar.load(path, step=15, horizon=12)
    except InputError as error:
        assert not found.ok
        assert error.location is not None
        assert str(error)
        return False
    reloaded = Grammar.parse(grammar.cnf())
    assert reloaded.terminals == grammar.terminals
    for word in ([], grammar.terminals[:1], grammar.terminals[:2], grammar.terminals[-1:] * 3):
        parse = grammar.parse_word(word)
        assert reloaded.parse_word(word).cost == parse.cost
        assert not parse or (parse.tree is not None and len(word) in found.lengths)
    return True


def test_mutated_grammars(root, tmp_path):
    samples = [*SAMPLES, (root / "grammars" / "retail.cfg").read_text()]
    path = tmp_path / "fuzzed.cfg"
    outcomes = set()
    for seed in range(int(os.environ.get("CFGDSL_FUZZ", "1000"))):
        rng = random.Random(seed)
        text = mutated(rng.choice([*samples, random_case(rng).text]), rng)
        path.write_text(text, encoding="utf-8")
        try:
            outcomes.add(exercise(path))
        except Exception as error:
            pytest.fail(f"seed {seed}: {text!r} gave {error!r}")
    assert outcomes == {True, False}
