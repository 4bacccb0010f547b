"""Warnings for bare names that became terminals, but look like slips of the hand."""

from collections import Counter
from collections.abc import Iterable, Iterator

from cfgdsl.grammar.reader import syntax
from cfgdsl.grammar.reader.listing import brief
from cfgdsl.grammar.reader.symbols import SymbolTable

_SHORTEST = 4  # shorter names are all one letter apart
_LONGEST = 40


def warn_of_typos(table: SymbolTable) -> None:
    if not table.undeclared:
        return
    source = table.source
    uses = Counter(name.value for _, body in source.rules for name in syntax.names_in(body))
    trusted = [name for name in table.terminals if name not in table.undeclared or uses[name] > 1]
    alike = _index([*source.heads, *trusted])
    has_quoted = not source.textbook and len(table.undeclared) < len(table.terminals)
    heads_in_capitals = all(name[0].isupper() for name in source.heads)
    lacking_rules = []
    for name, token in table.undeclared.items():
        near = [other for key in _keys(name) for other in alike.get(key, ()) if other != name]
        if near and (near[0] in source.heads or uses[name] == 1):
            table.findings.warn(
                f"'{brief(name)}' has no rule, so it is read as a terminal",
                source.listing.at(token),
                f"Did you mean '{near[0]}'? If not, put it in quotes or declare an alphabet.",
            )
        elif has_quoted or (heads_in_capitals and name[0].isupper()):
            lacking_rules.append(token)
    if lacking_rules:
        first, others = lacking_rules[0], len(lacking_rules) - 1
        table.findings.warn(
            f"'{brief(first)}' has no rule, so it is read as a terminal"
            + (f", like {others} more of the bare names" if others else ""),
            source.listing.at(first),
            "Give it a rule, put it in quotes, or declare an alphabet.",
        )


def _index(names: Iterable[str]) -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for name in names:
        for key in _keys(name):
            # Two are enough: one of them is not the name that is looked up.
            if len(index.setdefault(key, [])) < 2:
                index[key].append(name)
    return index


def _keys(name: str) -> Iterator[str]:
    """Names share a key if they differ in case, or in one letter added, changed or moved."""
    folded = name.casefold()
    if len(name) > 1:  # A and a are the textbook's nonterminal and terminal
        yield folded
    if _SHORTEST <= len(folded) <= _LONGEST:
        for index, letter in enumerate(folded):
            if not letter.isdigit():
                yield folded[:index] + folded[index + 1 :]
