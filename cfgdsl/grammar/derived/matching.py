"""Matches expressions, as written, against a word: from many starts at once, a bit for each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cfgdsl.grammar import ranges
from cfgdsl.grammar.normal_form import EVERYTHING, Condition
from cfgdsl.grammar.written import (
    Choice,
    Concatenation,
    Expression,
    Qualified,
    Reference,
    Repeat,
    Terminal,
    WrittenGrammar,
)

_Call = tuple[str, int]  # a rule, and the starts from which it is matched


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Matcher:
    """`first` is the position of the word's first symbol. Without it, any position will do."""

    def __init__(self, grammar: WrittenGrammar, word: Sequence[str], first: int | None) -> None:
        self._rules = grammar.rules
        self._first = first
        self._places: dict[str, int] = defaultdict(int)
        for place, symbol in enumerate(word):
            self._places[symbol] |= 1 << place
        self._known: dict[_Call, int] = {}
        self._callers: dict[_Call, set[_Call]] = defaultdict(set)
        self._pending: list[_Call] = []
        self._current: _Call | None = None

    def ends(self, expression: Expression, starts: int) -> int:
        """The places at which a match from one of the starts can end."""
        while True:
            self._current = None
            found = self._match(expression, starts)
            if not self._pending:
                return found
            # Rules are matched from a work list, so recursion of any kind and depth is safe.
            while self._pending:
                call = self._current = self._pending.pop()
                grown = self._known[call] | self._match(self._rules[call[0]], call[1])
                if grown != self._known[call]:
                    self._known[call] = grown
                    self._pending += self._callers[call]

    def _match(self, expression: Expression, starts: int) -> int:
        if not starts:
            return 0
        match expression:
            case Terminal(name):
                return self._read(name, starts)
            case Reference(name):
                return self._call((name, starts))
            case Concatenation(items):
                for item in items:
                    starts = self._match(item, starts)
                return starts
            case Choice(options):
                ends = 0
                for option in options:
                    ends |= self._match(option, starts)
                return ends
            case Repeat():
                return self._repeat(expression, starts)
            case Qualified():
                return self._qualified(expression, starts)

    def _read(self, terminal: str, starts: int) -> int:
        return (starts & self._places[terminal]) << 1

    def _call(self, call: _Call) -> int:
        if call not in self._known:
            self._known[call] = 0
            self._pending.append(call)
        if self._current:
            self._callers[call].add(self._current)
        return self._known[call]

    def _repeat(self, repeat: Repeat, starts: int) -> int:
        for _ in range(repeat.low):
            before, starts = starts, self._match(repeat.item, starts)
            if starts == before:
                break
        ends, copies = starts, repeat.low
        while starts and copies != repeat.high:
            starts = self._match(repeat.item, starts) & ~ends
            ends, copies = ends | starts, copies + 1
        return ends

    def _qualified(self, qualified: Qualified, starts: int) -> int:
        ends = 0
        for start in bits(starts):
            for end in bits(self._match(qualified.item, 1 << start)):
                ends |= self._holds(qualified.condition, start, end - start) << end
        return ends

    def _holds(self, condition: Condition, start: int, length: int) -> bool:
        if self._first is None:
            return ranges.contains(condition.lengths, length)
        start += self._first
        if start >= 0:
            return ranges.holds(condition, start, length)
        # No range holds a position before 0.
        return (
            ranges.contains(condition.lengths, length)
            and condition.starts == EVERYTHING
            and (condition.ends == EVERYTHING or ranges.contains(condition.ends, start + length))
            and (condition.within == EVERYTHING or not length)
        )
