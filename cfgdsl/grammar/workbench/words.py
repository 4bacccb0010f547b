"""Counting, drawing and listing the words of one length."""

import itertools
import logging
import numbers
import random
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from cfgdsl import limits
from cfgdsl.errors import InputError, LimitError, suggest
from cfgdsl.grammar.workbench.numbering import Numbering, number_words

if TYPE_CHECKING:
    from cfgdsl.grammar.grammar import Grammar

Pins = Mapping[int, str | Iterable[str]]

_DRAWS_PER_WORD = 20


class Count(NamedTuple):
    words: int | None  # None if they cannot be counted within the limits
    derivations: int | float  # in the grammar as written; it may be math.inf


def count(grammar: "Grammar", n: int, pins: Pins | None) -> Count:
    cells = _cells(grammar, n, pins)
    derivations = grammar.recogniser.read(cells, weigh=True, limited=True).derivations
    if derivations in (0, 1):
        return Count(int(derivations), derivations)
    try:
        numbering = number_words(grammar, cells)
    except LimitError:
        return Count(None, derivations)
    return Count(numbering.total if numbering.is_exact else None, derivations)


def sample(grammar: "Grammar", n: int, size: int, seed: int, pins: Pins | None) -> list[list[str]]:
    """`size` different words, or all if there are fewer."""
    _check_whole("size", size)
    numbering = number_words(grammar, _cells(grammar, n, pins))
    draw = random.Random(seed)
    if numbering.total <= 2 * size:
        indices: Iterable[int] = draw.sample(range(numbering.total), numbering.total)
    else:
        indices = (draw.randrange(numbering.total) for _ in range(_DRAWS_PER_WORD * (size + 10)))
    if not numbering.is_exact:
        logging.getLogger("cfgdsl").warning(
            "The words are too varied to count, so one with more derivations is drawn more often."
        )
    return [list(word) for word in itertools.islice(_different(numbering, indices), size)]


def _different(numbering: Numbering, indices: Iterable[int]) -> Iterator[tuple[str, ...]]:
    seen = set()
    for word in map(numbering.word, indices):
        if word not in seen:
            seen.add(word)
            yield word


def in_order(grammar: "Grammar", n: int, pins: Pins | None) -> Iterator[list[str]]:
    """Every word in dictionary order. The filter leaves no dead end, so each comes promptly."""
    return _search(grammar, _cells(grammar, n, pins))


def _search(grammar: "Grammar", cells: list[frozenset[str]]) -> Iterator[list[str]]:
    propagator = grammar.propagator(len(cells))
    for position, domain in enumerate(propagator.domains()):
        for terminal in domain - cells[position]:
            propagator.remove(position, terminal)
    if not propagator.propagate():
        return
    choices: list[tuple[int, str]] = []
    while True:
        domains = propagator.domains()
        undecided = next((k for k, domain in enumerate(domains) if len(domain) > 1), None)
        if undecided is not None:
            first, *others = sorted(domains[undecided])
            choices.append((undecided, first))
            propagator.push()
            for terminal in others:
                propagator.remove(undecided, terminal)
        else:
            yield [terminal for (terminal,) in domains]
            if not choices:
                return
            propagator.pop()
            propagator.remove(*choices.pop())
        propagator.propagate()


def _cells(grammar: "Grammar", n: int, pins: Pins | None) -> list[frozenset[str]]:
    """The terminals that each position may hold."""
    _check_whole("the length", n)
    limits.HORIZON.check(n, "this length")
    alphabet = frozenset(grammar.terminals)
    cells = [alphabet] * n
    for position, pinned in (pins or {}).items():
        if not isinstance(position, numbers.Integral) or not 0 <= position < n:
            raise InputError(
                f"a word of length {n} has no position {position!r}",
                remedy="Positions count from 0.",
            )
        several = isinstance(pinned, Iterable) and not isinstance(pinned, str)
        cells[position] = frozenset(map(str, pinned) if several else [str(pinned)])
        for terminal in sorted(cells[position] - alphabet):
            remedy = suggest(terminal, alphabet, "`cfgdsl check` lists the alphabet.")
            raise InputError(f"the grammar has no terminal '{terminal}'", remedy=remedy)
    return cells


def _check_whole(name: str, value: object) -> None:
    if not isinstance(value, numbers.Integral) or int(value) < 0:
        raise InputError(f"{name} must be a whole number, 0 or more, not {value!r}")
