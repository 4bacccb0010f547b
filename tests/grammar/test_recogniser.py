"""Reading words with the grammar as written."""

import math
import tracemalloc

import pytest
from hypothesis import given, settings

from cfgdsl import Grammar, LimitError
from cfgdsl.grammar.recogniser.tree import Tree
from tests.oracles.grammars import grammars

SHIFT = ["till"] * 6 + ["break"] + ["floor"] * 8


def day(start, shift):
    return ["rest"] * start + shift + ["rest"] * (96 - start - len(shift))


def leaves(tree):
    return [
        leaf
        for child in tree.children
        for leaf in (leaves(child) if isinstance(child, Tree) else [child])
    ]


@settings(max_examples=200)
@given(grammars())
def test_costs_counts_and_trees_equal_brute_force(case):
    grammar = Grammar.parse(case.text)
    for n in range(8 - len(case.terminals) * 3 // 2):
        words = case.words(n)
        for word in case.all_words(n):
            assert grammar.judge(word).cost == words.get(word)
        for word in list(words)[:2]:
            parse = grammar.parse_word(word)
            assert (parse.cost, parse.derivations) == (words[word], case.derivations(word))
            assert (leaves(parse.tree), parse.tree.positions) == (list(word), range(n))


@given(grammars())
def test_a_rejection_never_blames_a_position_that_some_word_gets_past(case):
    grammar = Grammar.parse(case.text)
    prefixes = {word[:k] for n in range(5) for word in case.words(n) for k in range(n + 1)}
    for word in case.all_words(3):
        if not (parse := grammar.parse_word(word)):
            read = word[: parse.position]
            assert parse.position == 3 or word[: parse.position + 1] not in prefixes
            assert {each for each in case.terminals if (*read, each) in prefixes} <= {
                *parse.expected
            }
            assert parse.could_end == (read in case.words(len(read)))


@pytest.mark.parametrize(
    ("word", "position", "expected"),
    [
        (day(20, SHIFT), 20, ("rest",)),
        (day(30, SHIFT[3:]), 33, ("till",)),
        (day(30, SHIFT[2:-2]), 41, ("lunch", "floor")),
        (day(80, SHIFT), 88, ()),
        (day(30, SHIFT + ["floor"] * 40), 68, ()),
        (day(30, SHIFT)[:45], 45, ("rest", "lunch", "floor")),
    ],
)
def test_where_a_shop_day_goes_wrong(root, word, position, expected):
    parse = Grammar.load(root / "grammars" / "retail.cfg").parse_word(word)
    assert (parse.accepted, parse.position, parse.expected) == (False, position, expected)


def test_the_tree_is_a_cheapest_derivation_in_the_authors_names():
    grammar = Grammar.parse(
        "S -> (one | pair)+ gap\none -> 'x' @cost(2)\npair -> 'x'{2} @cost(3)\ngap ->"
    )
    parse = grammar.parse_word("x x x x")
    assert (parse.derivations, parse.cost) == (5, 6)
    assert str(parse.tree).splitlines() == [
        "S 0..3",
        "  pair 0..1",
        '    "x" × 2',
        "  pair 2..3",
        '    "x" × 2',
        "  gap ε",
    ]


def test_counts_are_exact_big_integers():
    parse = Grammar.parse("S -> S S | 'a'").parse_word("a" * 61)
    assert parse.derivations == math.comb(120, 60) // 61


@pytest.mark.parametrize(
    "text", ["S -> 'a' S | 'a'", "S -> S 'a' | 'a'", "S -> A+\nA -> 'a' A | 'a'", "S -> ('a'+)+"]
)
def test_long_words_need_no_recursion(text):
    parse = Grammar.parse(text).parse_word(["a"] * 2688)
    assert sum(node["length"] for node in parse.tree.to_list() if "terminal" in node) == 2688
    assert str(parse.tree).startswith("S 0..2687")


def test_large_repetitions_are_counted_exactly():
    grammar = Grammar.parse("S -> (('a'?){100} 'b'){30}")
    assert grammar.parse_word("aab" + "b" * 29).derivations == math.comb(100, 2)
    assert not grammar.accepts("b" * 31)


def test_a_count_too_large_to_hold_is_refused():
    doubling = "".join(f"A{k} -> A{k + 1} A{k + 1}\n" for k in range(60))
    grammar = Grammar.parse(doubling + "A60 -> ε | 'a'?")
    assert grammar.accepts([])
    with pytest.raises(LimitError, match="CFGDSL_MAX_DIGITS"):
        grammar.parse_word([])


def test_a_string_is_split_into_terminals():
    grammar = Grammar.parse("S -> 'day off' 'day' 'off'? | ε")
    assert grammar.accepts("day off  day")
    assert grammar.accepts("")
    assert not grammar.accepts("dayoff day")


def test_commandtalk(shared):
    folder = shared / "data" / "grammars"
    grammar = Grammar.load(folder / "commandtalk.cfg")
    lines = (folder / "commandtalk_sentences.txt").read_text("latin-1").splitlines()
    listed = [line.split(":") for line in lines if line[:1].isdigit()]
    assert len(listed) == 162
    for count, sentence in listed:
        assert grammar.parse_word(sentence.split()).derivations == int(count), sentence


@pytest.mark.parametrize(
    "condition", ["@len(2..)", "@len(2..) @start(0..)", "@len(2, 3..) @cost(1)"]
)
def test_a_loop_around_an_open_length_holds_few_items(condition):
    grammar = Grammar.parse(f"S -> ('a'+ {condition})*")
    earlier, ways = 1, 0  # to cut a run into parts of two or more: the Fibonacci numbers
    for _ in range(2687):
        earlier, ways = ways, earlier + ways
    tracemalloc.start()
    try:
        assert grammar.accepts("a" * 2688)
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()
    assert grammar.parse_word("a" * 2688).derivations == ways
