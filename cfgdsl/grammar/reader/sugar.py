"""Respelling a rule in which punctuation is syntax: groups, repetitions, conditions and `for`."""

from collections.abc import Collection

from lark import Token

from cfgdsl.errors import InputError
from cfgdsl.grammar.reader.listing import Findings, Listing, respelled, touch, with_neighbours
from cfgdsl.grammar.reader.notation import begins_item
from cfgdsl.grammar.reader.statements import is_mark

# The terminals of cfg.lark.
SYNTAX = {
    "|": "_BAR",
    "(": "_OPEN",
    ")": "_CLOSE",
    "{": "OPEN_BRACE",
    "}": "_CLOSE_BRACE",
    "?": "SUFFIX",
    "*": "SUFFIX",
    "+": "SUFFIX",
    ",": "_COMMA",
    "..": "DOTS",
    "-": "MINUS",
    "−": "MINUS",
    "=": "_EQUALS",
    ":": "_EQUALS",
    "!=": "_UNEQUAL",
    "≠": "_UNEQUAL",
}


def respell_marks(body: list[Token]) -> list[Token]:
    return [
        respelled(token, SYNTAX.get(token, "MARK")) if token.type in ("MARK", "BAR") else token
        for token in body
    ]


def respell_sugar(body: list[Token]) -> list[Token]:
    tokens = respell_marks(body)
    in_clause = False
    for index, token in enumerate(tokens):
        ahead = [(each.type, each.value) for each in tokens[index + 2 : index + 3]]
        if token.type in ("_BAR", "_CLOSE"):
            in_clause = False
        elif token.type != "NAME":
            continue
        elif token == "for" and ahead == [("NAME", "in")]:
            in_clause = True
            tokens[index] = respelled(token, "_FOR")
        elif in_clause and token in ("in", "if"):
            tokens[index] = respelled(token, f"_{token.upper()}")
    return tokens


def question_textbook_habits(
    body: list[Token], heads: Collection[str], listing: Listing, findings: Findings
) -> None:
    """One quoted terminal turns `E + T` into a repetition and `( E )` into a group."""

    def is_nonterminal(token: Token | None) -> bool:
        return token is not None and token.type in ("NAME", "ANGLED") and token in heads

    for index, (before, token, after) in enumerate(with_neighbours(body)):
        if is_mark(token, "+", "*") and begins_item(after) and after != "for":
            reading = f"a repetition of what is before it ({before}{token})"
            is_spaced = not touch(before, token) and not touch(token, after)
            is_packed = touch(before, token) and touch(token, after)
            if is_spaced and is_nonterminal(before):
                raise _two_ways(token, reading, f"{before}{token}", listing)
            if (is_spaced and not is_mark(before, ")")) or (is_packed and is_nonterminal(before)):
                _warn(token, reading, listing, findings)
        elif is_mark(token, "(") and is_nonterminal(after) and body[index + 2 : index + 3] == [")"]:
            suffix = body[index + 3] if index + 3 < len(body) else None
            if is_mark(suffix, "?", "*", "+", "{") or (suffix and suffix.type == "CONDITION"):
                continue
            if body[index + 2].type == "MARK" and not touch(token, after):
                raise _two_ways(token, "the start of a group", f"{after} alone", listing)
            _warn(token, "the start of a group", listing, findings)


def _two_ways(token: Token, reading: str, spelling: str, listing: Listing) -> InputError:
    return listing.error(
        f"'{token}' can be read two ways: as a terminal, or as {reading}",
        token,
        f'Write "{token}" for the one, or {spelling} for the other.',
    )


def _warn(token: Token, reading: str, listing: Listing, findings: Findings) -> None:
    findings.warn(
        f"'{token}' is read as {reading}",
        listing.at(token),
        f'If it is a terminal, write "{token}".',
    )


def ebnf_error(token: Token, listing: Listing) -> InputError:
    return listing.error(
        f"'{token}' here looks like ISO EBNF, which is not the notation of .cfg files",
        token,
        "Put spaces between items, and write (x)? for [x] and (x)* for {x}. "
        f'If it is a terminal, write "{token}".',
    )
