"""Lines to statements: where each rule or declaration begins and ends."""

from dataclasses import dataclass, field
from itertools import pairwise

from lark import Token

from cfgdsl.errors import InputError
from cfgdsl.grammar.reader.listing import Findings, Listing, brief, column_of, respelled, touch
from cfgdsl.grammar.reader.scanner import Line

SYMBOL_KINDS = ("NAME", "ANGLED", "QUOTED")
_KEYWORDS = ("alphabet", "param", "%start")
# Arrows only in a file that has no proper one, since they also serve as terminals.
_WEAK_ARROWS = ("=>", ":=", "<-", "=", ":", "←")


@dataclass
class Statement:
    head: Token  # a rule's name, or a declaration's keyword
    arrow: Token | None  # None in a declaration
    body: list[Token]
    comments: list[Token] = field(default_factory=list)
    broken: bool = False  # its error is already noted


def is_mark(token: Token | None, *texts: str) -> bool:
    return token is not None and token.type == "MARK" and token.value in texts


def group(lines: list[Line], listing: Listing, findings: Findings) -> list[Statement]:
    if not any(token.type == "ARROW" for line in lines for token in line.tokens):
        for line in lines:
            _promote_weak_arrow(line.tokens)
    statements: list[Statement] = []
    for line in _join_lone_heads([part for whole in lines for part in _split_rules(whole)]):
        error = _add_line(statements, line, listing)
        if error := line.error or error:
            findings.add(error)
            statements[-1].broken = True
        statements[-1].comments += line.comments
    return statements


def _promote_weak_arrow(tokens: list[Token]) -> None:
    first = 0 if tokens[0].type == "MARK" else 1
    if tokens[0].value in _KEYWORDS:
        return
    for arrow in _WEAK_ARROWS:
        marks = tokens[first : first + len(arrow)]
        if [mark.value for mark in marks if mark.type == "MARK"] == list(arrow) and all(
            touch(*pair) for pair in pairwise(marks)
        ):
            tokens[first : first + len(arrow)] = [respelled(marks[0], "ARROW", arrow)]
            return


def _split_rules(line: Line) -> list[Line]:
    """Several rules may share a line, with semicolons between them."""
    tokens = line.tokens
    cuts = [
        index - 1
        for index in range(3, len(tokens))
        if tokens[index].type == "ARROW" and is_mark(tokens[index - 2], ";")
    ]
    if not cuts:
        return [line]
    parts = [Line(tokens[start : end - 1]) for start, end in pairwise([0, *cuts])]
    return [*parts, Line(tokens[cuts[-1] :], line.comments, line.error)]


def _join_lone_heads(lines: list[Line]) -> list[Line]:
    """A name may stand alone on the line above its arrow, as in yacc."""
    joined: list[Line] = []
    for line in lines:
        above = joined[-1].tokens if joined else []
        if (
            line.tokens[0].type == "ARROW"
            and len(above) == 1
            and column_of(above[0]) <= column_of(line.tokens[0])
        ):
            line = Line(above + line.tokens, line.comments, joined.pop().error or line.error)
        joined.append(line)
    return joined


def _add_line(statements: list[Statement], line: Line, listing: Listing) -> InputError | None:
    first, *rest = line.tokens
    last = statements[-1] if statements else None
    arrow = next((token for token in line.tokens if token.type == "ARROW"), None)
    if rest and rest[0] is arrow and first.type in ("NAME", "ANGLED"):
        statements.append(Statement(first, arrow, rest[1:]))
    elif first.type == "NAME" and first.value in _KEYWORDS and not _is_awaited(last, first):
        statements.append(Statement(first, None, rest))
    elif last and last.arrow and first is arrow:
        last.body += [respelled(first, "BAR", "|"), *rest]
    elif last and arrow is None and _continues(last, first):
        is_doubled = last.arrow and first.type == "BAR" and _ends_open(last)
        last.body += line.tokens
        if is_doubled:
            return listing.error(
                "the line above ends in an arrow or a bar, so this bar can be read two ways",
                first,
                "Write ε if there is an empty alternative here; if there is none, drop one bar.",
            )
    else:
        statements.append(Statement(first, None, rest))
        return _not_a_statement(first, arrow, listing)
    return None


def _ends_open(statement: Statement) -> bool:
    return not statement.body or statement.body[-1].type == "BAR"


def _is_awaited(last: Statement | None, first: Token) -> bool:
    """Whether an indented keyword is rather the next symbol of an unfinished rule."""
    return bool(
        last and last.arrow and _ends_open(last) and column_of(first) > column_of(last.head)
    )


def _continues(last: Statement, first: Token) -> bool:
    if first.type == "BAR" or column_of(first) > column_of(last.head) or is_mark(first, ")", "}"):
        return True
    if not last.body:
        return False
    return last.body[-1].type == "BAR" or is_mark(last.body[-1], ",", "(", "{")


def _not_a_statement(first: Token, arrow: Token | None, listing: Listing) -> InputError:
    if arrow is not None:
        return listing.error(
            "one name must stand before the arrow",
            first,
            "Write 'name -> ...'. A name with spaces goes in angle brackets: <a name>.",
        )
    if first.startswith("%"):
        return listing.error(
            f"there is no directive {brief(first)}", first, "The only one is '%start NAME'."
        )
    return listing.error(
        "this line is neither a rule nor a declaration",
        first,
        "A rule is 'name -> ...'; a line that continues one is indented; a comment begins with #.",
    )
