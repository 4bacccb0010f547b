"""Doubts about bare names that became terminals: typos, missing spaces and stray comments."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from lark import Token

from cfgdsl.grammar.reader import syntax
from cfgdsl.grammar.reader.listing import brief, column_of, line_of
from cfgdsl.grammar.reader.symbols import SymbolTable

_TYPO_LENGTHS = range(4, 41)  # shorter names are all one letter apart
_LONGEST_UNSPACED = 6
_SHORTHAND = re.compile(r"[a-z]-[a-z]|[A-Z]-[A-Z]|[0-9]-[0-9]|\w\^\w+|0\.[0-9]+")
_FOREIGN_COMMENT = re.compile(r"\s(;+|--|%+)\s*(?=(?:\w+ )*$)")


def question_bare_names(table: SymbolTable) -> None:
    if table.undeclared:
        _BareNames(table).question()


class _BareNames:
    def __init__(self, table: SymbolTable) -> None:
        self.table = table
        self.source = source = table.source
        self.uses = Counter(
            name.value for _, body in source.rules for name in syntax.names_in(body)
        )
        trusted = [
            name for name in table.terminals if name not in table.undeclared or self.uses[name] > 1
        ]
        self.alike = _index([*source.heads, *trusted])
        self.letters = {name for name in table.terminals if len(name) == 1}

    def question(self) -> None:
        lacking_rules = []
        heads_in_capitals = all(name[0].isupper() for name in self.source.heads)
        for token in self.table.undeclared.values():
            with self.table.findings.collecting():
                if self._is_unspaced(token) or self._is_typo(token):
                    continue
                if _SHORTHAND.fullmatch(token):
                    remedy = "There are no ranges, powers or probabilities. Quote it if it is one."
                    self._warn(f"'{brief(token)}' is read as one terminal", token, remedy)
                elif token[0].isupper() if heads_in_capitals else self.table.has_quoted:
                    lacking_rules.append(token)
        if lacking_rules:
            first, others = lacking_rules[0], len(lacking_rules) - 1
            self._warn(
                f"'{brief(first)}' has no rule, so it is read as a terminal"
                + (f", like {others} more of the bare names" if others else ""),
                first,
                "Give it a rule, put it in quotes, or declare an alphabet.",
            )
        if self.source.textbook:
            self._question_comments()

    def _is_unspaced(self, token: Token) -> bool:
        """`aSb` may be three symbols where S has a rule, and `ab` two where a and b occur."""
        heads = self.source.heads
        pieces = re.findall(r".'*", token)
        capitals = [piece for piece in pieces if piece[0].isupper() and piece[0].isascii()]
        if len(pieces) < 2 or (capitals and re.fullmatch(r"\w[0-9]+", token)):
            return False
        is_likely = any(piece in heads for piece in capitals) or self.letters.issuperset(pieces)
        is_number = token.isdigit() and token[0] != "0"
        is_certain = is_likely and not is_number and all(piece in heads for piece in capitals)
        is_doubled = len(set(pieces)) == 1 and not is_number
        remedy = (
            f"Symbols need spaces between them: {brief(' '.join(pieces))}. "
            f'One terminal is "{brief(token)}".'
        )
        if is_certain and self.source.textbook:
            cause = f"'{brief(token)}' can be read as one symbol, or as several"
            raise self.source.listing.error(cause, token, remedy)
        if (is_likely or is_doubled) and len(pieces) <= _LONGEST_UNSPACED:
            self._warn(f"'{token}' is read as one terminal", token, remedy)
            return True
        return False

    def _is_typo(self, token: Token) -> bool:
        alike = (other for key in _keys(token) for other in self.alike.get(key, ()))
        near = next((other for other in alike if other != token), None)
        if near is None or (near not in self.source.heads and self.uses[token] > 1):
            return False
        self._warn(
            f"'{brief(token)}' has no rule, so it is read as a terminal",
            token,
            f"Did you mean '{near}'? If not, put it in quotes or declare an alphabet.",
        )
        return True

    def _question_comments(self) -> None:
        """Words that occur nowhere else, after what begins a comment in other notations."""
        last_names = {line_of(token): token for token in self.table.undeclared.values()}
        for number, token in last_names.items():
            before = self.source.listing.lines[number - 1][: column_of(token) - 1]
            opener = _FOREIGN_COMMENT.search(before[-200:])
            words = [*before[-200:][opener.end() :].split(), token] if opener else []
            if opener and all(self.uses[word] == 1 and len(word) > 1 for word in words):
                self._warn(
                    f"'{opener[1]}' and the words after it are read as terminals",
                    token,
                    "A comment after a rule begins with #.",
                )

    def _warn(self, cause: str, token: Token, remedy: str) -> None:
        self.table.findings.warn(cause, self.source.listing.at(token), remedy)


def _index(names: Iterable[str]) -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for name in names:
        for key in dict.fromkeys(_keys(name)):
            # Two are enough: one of them is not the name that is looked up.
            if len(index.setdefault(key, [])) < 2:
                index[key].append(name)
    return index


def _keys(name: str) -> Iterator[str]:
    """Names share a key if they differ in case, or in one letter added, changed or moved."""
    folded = name.casefold()
    if len(name) > 1:  # A and a are the textbook's nonterminal and terminal
        yield folded
    if len(folded) in _TYPO_LENGTHS:
        for index, letter in enumerate(folded):
            if not letter.isdigit():
                yield folded[:index] + folded[index + 1 :]
