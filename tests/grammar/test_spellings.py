"""Grammars as people type them: each is read as meant, or gets a message."""

import csv

import pytest

from cfgdsl import Grammar, InputError

PLAIN = 'S -> "a" S | "b" | ""'


@pytest.mark.parametrize(
    "text",
    [
        "S -> a S | b | ε",
        "S → a S ∣ b ∣ ϵ",
        "S ::= a S | b | epsilon",
        "S --> a S | b | EPSILON",
        "S –> a S | b | λ",
        "S => a S | b | eps",
        "S = a S | b |",
        "S := 'a' S | 'b' | '' .",
        "S->a S|b|ε",
        "S\u00a0->\u00a0a\tS\u200b | b | \\epsilon",
        "<S> ::= a<S> | b | <empty>;",
        "⟨S⟩ → a ⟨S⟩ | b | Λ",
        "S -> “a” S | ‘b’ | „“",
        "S -> `a` S | «b» | ε",
        'S -> "a"S|"b"|',
        "S -> a S\nS -> b\nS ->",
        "S -> a S; S -> b; S -> ε",
        "S -> a S\n  -> b\n  -> ε",
        "S -> a S\n| b\n\n# between\n| ε",
        "S -> a S |\nb |\nε",
        "S\n  : 'a' S\n  | 'b'\n  | %empty\n  ;",
        "S -> 'a' \\\nS | 'b' | ''",
        "S -> 'a'\n     S | 'b' | ''",
        "; one\n// two\n-- three\n% four\nS -> a S | b | ε  // five, it's here",
        "/* one\n   two */ S -> 'a' S (* three *) | 'b' | ''  # four",
        "\ufeff  S -> a S\r\n    | b\r    | ε\r\n",
        "%start S\nalphabet: a b\nS -> a S | b | ε",
        "alphabet a, b\nS -> a ( S ) | b | ε",
        "alphabet = {a,\n  b}\nS -> a S | b | ε",
    ],
)
def test_spellings_of_one_grammar(text, caplog):
    assert Grammar.parse(text) == Grammar.parse(PLAIN)
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("textbook", "quoted"),
    [
        ("P -> ( P ) P | ε", 'P -> "(" P ")" P | ε'),
        ('P -> [P] | { P } | ""', 'P -> "[" P "]" | "{" P "}" | ε'),
        ("E -> E+E | E-E | E/E | (E) | x", "E -> E '+' E | E '-' E | E '/' E | '(' E ')' | 'x'"),
        ("E -> x E'\nE' -> * E | ε", "E -> 'x' E'\nE' -> '*' E | ε"),
        ("E -> E E + | E * | x", "E -> E E '+' | E '*' | 'x'"),
        ("C -> C < C | C > C | C <= C | x", "C -> C '<' C | C '>' C | C '<=' C | 'x'"),
        ("S -> for x in y do S | z", "S -> 'for' 'x' 'in' 'y' 'do' S | 'z'"),
        ("S -> x := y ; S | z", "S -> 'x' ':=' 'y' ';' S | 'z'"),
        ("B -> ( | )", "B -> '(' | ')'"),
        ("day -> day-off | 8h | 07:00", "day -> 'day-off' | '8h' | '07:00'"),
        ("alphabet -> x | y", "<alphabet> -> 'x' | 'y'"),
        ("S -> ( S ) | x @cost(2)", "S -> '(' S ')' | 'x' @cost(2)"),
        ("S -> x+ @len(2..3)", "S -> 'x'+ @len(2..3)"),
    ],
)
def test_punctuation_in_textbook_bnf_stands_for_itself(textbook, quoted, caplog):
    assert Grammar.parse(textbook) == Grammar.parse(quoted)
    assert caplog.text == ""


def test_names_and_quotes_of_nltk():
    grammar = Grammar.parse(
        "%start S\nNP<sg> -> \"o'clock\" | '\"' | '\\'\nS -> NP<sg> VP/NP\nVP/NP -> '#' | 'a|b'"
    )
    assert grammar.terminals == ("o'clock", '"', "\\", "#", "a|b")
    assert grammar.accepts(["\\", "#"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> a+ b", "two ways"),
        ("S -> a b*", "two ways"),
        ("S -> a (b c)? d", "two ways"),
        ("S -> (a | b) c", "two ways"),
        ("S -> a{2,3}", "two ways"),
        ("S -> a S b / ε", "two ways"),
        ("S -> a S | empty", "two ways"),
        ("S -> a S | ∅", "two ways"),
        ("S -> a A;\nA -> b", "two ways"),
        ("S -> a A,\nA -> b", "two ways"),
        ("S -> x x for x in {a, b}", "two ways"),
        ("S ->\n | a\n | b", "two ways"),
        ('E -> E + E | "x"', "two ways"),
        ('E -> ( E ) | "x"', "two ways"),
        ("E -> E || E | x", "empty alternative"),
        ("S -> 0S1 | ε", "need spaces"),
        ("S -> SS | a", "need spaces"),
        ("S -> a S b | ab", "need spaces"),
        ('S = "a", ["b"] ;', "ISO EBNF"),
        ("S = a, b ;", "ISO EBNF"),
        ('S -> "a" { "b" }', "Counts and ranges"),
        ("S -> a S (0.75) | b (0.25)", "probabilities"),
        ("S -> 'a' [1.0]", "probabilities"),
        ("D -> 0 | 1 | ... | 9", "abbreviated"),
        ("D -> [0-9]", "abbreviated"),
        ('D -> "a".."z"', "abbreviated"),
        ("S -> A b, A -> a", "second arrow"),
        ("1. S -> a", "one name"),
        ("S -> a\nb", "neither a rule"),
        ("S -> 'a", "not closed"),
        ("S -> a \x07", r"U\+0007"),
        ("# nothing", "no rule"),
    ],
)
def test_what_cannot_be_read_one_way_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        Grammar.parse(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> a S | b #", "# began a comment"),
        ("S -> a # S | b", "# began a comment"),
        ("E -> x | E // E", "// began a comment"),
        ("S -> a S | b -- the end", "read as terminals"),
        ("S -> a S | b ; the end", "read as terminals"),
        ("S -> a S b | e", "'e' is read as a terminal"),
        ("T -> λ x . T | x", "'λ' is read as a terminal"),
        ("S -> a S + ε", "ε adds nothing"),
        ("S -> a / b", "'/' is read as a terminal"),
        ("S -> a*b", "'*' is read as a terminal"),
        ("S -> aa S | b", "need spaces"),
        ("S -> a^n", "no ranges, powers"),
        ("S -> a\n     b", "same alternative"),
        ("<s> ::= x [ y ]", "EBNF"),
        ("S -> <S> | x", "If < and > are terminals"),
        ('S -> (S) S | "x"', "start of a group"),
        ('S -> "a" | "ε"', "The empty word is"),
        ('S -> "a” S | “b"', "Check its quotes"),
        ("S -> A B\nA -> a", "'B' has no rule"),
        ("day -> 'rest' shfit\nshift -> 'work'", "Did you mean 'shift'?"),
        ("day -> early early | aerly", "Did you mean 'early'?"),
        ("alphabet a\nS -> a 'b'", "not in the alphabet"),
        ("S -> a S", "S derives no word"),
    ],
)
def test_a_doubtful_reading_comes_with_a_warning(text, message, caplog):
    Grammar.parse(text)
    assert message in caplog.text


def test_the_shared_spellings(shared, caplog):
    folder = shared / "data" / "grammars" / "spellings"
    with (folder / "index.csv").open(encoding="utf-8") as index:
        rows = list(csv.DictReader(index))
    assert rows
    for row in rows:
        caplog.clear()
        if "message" in row["note"] or "error" in row["note"]:
            with pytest.raises(
                InputError, match=r"spaces|EBNF|probabilities|:2:.*\n(.*\n)*.*'work'"
            ):
                Grammar.load(folder / row["file"])
            continue
        count = Grammar.load(folder / row["file"]).count(int(row["length"]))
        assert count.words == int(row["words"]), row
        assert bool(caplog.text) == ("warning" in row["note"]), row
