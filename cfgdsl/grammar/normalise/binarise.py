"""The first pass: sugar is expanded, and no rule keeps more than two symbols.

The filters pay for every span that a nonterminal may cover, so two things keep spans few.
A count of items of fixed length becomes a condition on length. And where a regular part runs
to the end of the word, what follows each item is threaded through it: `a+ b` becomes
X -> a X | a b, in which X covers only suffixes.
"""

import math
import re
import unicodedata
from collections import Counter, deque
from collections.abc import Iterator
from typing import NamedTuple

from cfgdsl import limits
from cfgdsl.grammar import ranges
from cfgdsl.grammar.analysis import UNFOLDING_BUDGET, Unfolding, inner_names
from cfgdsl.grammar.digraphs import reachable
from cfgdsl.grammar.normal_form import ALWAYS, UNBOUNDED, Condition
from cfgdsl.grammar.normalise.draft import Draft, Production
from cfgdsl.grammar.normalise.lengths import Lengths
from cfgdsl.grammar.written import (
    EMPTY,
    Choice,
    Concatenation,
    Expression,
    Qualified,
    Reference,
    Repeat,
    Terminal,
    WrittenGrammar,
    walk,
)

# Removing empty rules squares a chain of optional items, so a longer one is halved instead.
_LONGEST_OPTIONAL_CHAIN = 8


class _Phrase(NamedTuple):
    """An expression, and the nonterminal that follows it, if any."""

    expression: Expression
    then: int | None = None
    at_end: bool = False  # the phrase always runs to the end of the word


def binarise(written: WrittenGrammar) -> Draft:
    return _Binariser(written).run()


class _Binariser:
    def __init__(self, written: WrittenGrammar) -> None:
        self.written = written
        self.draft = Draft(written)
        self.lengths = Lengths(written)
        self.unfolding = Unfolding(written)
        inner = (name for body in written.rules.values() for name in inner_names(body))
        self.inner = set(reachable(written.references, inner))
        self.terminals = {name: index for index, name in enumerate(written.terminals)}
        self.symbols: dict[_Phrase, int] = {}
        self.pending: deque[tuple[int, _Phrase]] = deque()
        self.owner = written.start
        self.taken = {*written.rules, *written.terminals}
        self.numbers: Counter[str] = Counter()

    def run(self) -> Draft:
        self._refuse_long_chains()
        self._symbol(_Phrase(Reference(self.written.start)))
        most, total = limits.RULES.value, 0
        while self.pending:
            symbol, phrase = self.pending.popleft()
            self.owner = self.draft.owners[symbol]
            if isinstance(phrase.expression, Reference) and not self._stands_apart(phrase):
                phrase = phrase._replace(expression=self.written.rules[phrase.expression.name])
            self.draft.rules[symbol] = list(self._productions(phrase))
            total += len(self.draft.rules[symbol])
            if total > most:
                limits.RULES.check(total, "the normal form", self.draft.location(symbol))
        return self.draft

    def _refuse_long_chains(self) -> None:
        """Each copy of an item of varying length takes a rule, so count them before making any."""
        longest: Counter[Expression] = Counter()
        total = 0
        for name in reachable(self.written.references, [self.written.start]):
            for each in walk(self.written.rules[name]):
                if not isinstance(each, Repeat) or (copies := each.high or each.low) <= 2:
                    continue
                if not self._may_be_empty(each.item) and not self.lengths.fixed(each.item):
                    total += max(copies - longest[each.item], 0)
                    longest[each.item] = max(copies, longest[each.item])
                    limits.RULES.check(total, "the normal form", self.written.locations.get(name))

    def _symbol(self, phrase: _Phrase) -> int:
        expression, then, at_end = phrase
        rule = None
        if then is None and isinstance(expression, Reference):
            # A regular rule that also ends the word gets a second, threaded, copy.
            name = expression.name
            is_copied = at_end and name in self.unfolding.sizes and self._is_unbounded(expression)
            if name not in self.inner or not is_copied:
                rule, phrase = name, _Phrase(expression, None, name not in self.inner)
        elif at_end and not self._is_unbounded(expression):
            phrase = _Phrase(expression, then)
        symbol = self.symbols.setdefault(phrase, len(self.symbols))
        if symbol == len(self.draft.names):
            self.draft.owners.append(rule or self.owner)
            self.draft.names.append(rule or self._new_name(phrase))
            self.pending.append((symbol, phrase))
        return symbol

    def _productions(self, phrase: _Phrase) -> Iterator[Production]:
        expression, then, at_end = phrase
        if then is not None and expression == EMPTY:
            yield Production((then,))
            return
        if then is not None and self._stands_apart(phrase):
            yield Production((self._symbol(_Phrase(expression)), then))
            return
        match expression:
            case Terminal(name):
                yield Production(terminal=self.terminals[name])
            case Reference():
                yield Production((self._symbol(phrase),))
            case Choice(options):
                for option in options:
                    yield from self._productions(_Phrase(option, then, at_end))
            case Concatenation(items):
                yield from self._sequence(items, then, at_end)
            case Repeat():
                yield from self._repetition(expression, then, at_end)
            case Qualified(item, condition, cost):
                for each in self._productions(_Phrase(item, then, at_end)):
                    both = ranges.both(each.condition, condition)
                    yield each._replace(condition=both, cost=each.cost + cost)

    def _sequence(
        self, items: tuple[Expression, ...], then: int | None, at_end: bool
    ) -> Iterator[Production]:
        if not items:
            return iter([Production()])
        longest = _LONGEST_OPTIONAL_CHAIN
        if len(items) > longest and sum(map(self._may_be_empty, items)) > longest:
            middle = len(items) // 2
            items = (Concatenation(items[:middle]), Concatenation(items[middle:]))
        for item in reversed(items[1:]):
            if item != EMPTY:
                then = self._symbol(_Phrase(item, then, at_end))
        return self._productions(_Phrase(items[0], then, at_end))

    def _repetition(self, repeat: Repeat, then: int | None, at_end: bool) -> Iterator[Production]:
        item, low, high = repeat.item, repeat.low, repeat.high
        at_end = at_end and self.unfolding.size(repeat) <= UNFOLDING_BUDGET
        copies = high or low
        length = self.lengths.fixed(item) if copies > 2 and then is None else None
        if copies > 2 and self._may_be_empty(item):
            yield from self._sequence(_halves(repeat), then, at_end)
            return
        if low == 0:
            yield from self._productions(_Phrase(EMPTY, then))
        if length is not None:
            lengths = ranges.union([(low * length, UNBOUNDED if high is None else high * length)])
            counted = Qualified(Repeat(item, 1, None), Condition(lengths))
            yield from self._productions(_Phrase(counted, None, at_end))
        elif high != 0:
            rest = _repeat(item, max(low - 1, 0), None if high is None else high - 1)
            yield from self._sequence((item, rest), then, at_end)

    def _stands_apart(self, phrase: _Phrase) -> bool:
        """Whether the expression keeps a nonterminal of its own, before the one that follows."""
        expression, then, at_end = phrase
        if then is None:
            return False
        if isinstance(expression, Repeat) and expression.high is None and expression.low <= 1:
            return False  # threading a plain loop never adds spans
        if not at_end or not self._is_unbounded(expression):
            return True
        if isinstance(expression, Reference):
            return expression.name not in self.unfolding.sizes
        if isinstance(expression, Qualified) and expression.condition != ALWAYS:
            return True
        return self.unfolding.size(expression) > UNFOLDING_BUDGET

    def _is_unbounded(self, expression: Expression) -> bool:
        return self.lengths.bounds(expression)[1] == math.inf

    def _may_be_empty(self, expression: Expression) -> bool:
        return self.lengths.bounds(expression)[0] == 0

    def _new_name(self, phrase: _Phrase) -> str:
        """`t_rest` produces the terminal rest; `day_2` is the second piece of the rule day."""
        if isinstance(phrase.expression, Terminal) and phrase.then is None:
            stem = name = f"t_{_spelled_out(phrase.expression.name)}"
        else:
            stem, name = _spelled_out(self.owner.replace("'", "")), self.owner
        while name in self.taken:
            self.numbers[stem] += 1
            name = f"{stem}_{self.numbers[stem]}"
        self.taken.add(name)
        return name


def _repeat(item: Expression, low: int, high: int | None) -> Expression:
    if high == 0:
        return EMPTY
    return item if low == high == 1 else Repeat(item, low, high)


def _halves(repeat: Repeat) -> tuple[Expression, Expression]:
    item, low, high = repeat.item, repeat.low, repeat.high
    if high is None:
        return Repeat(item, low, low), Repeat(item, 0, None)
    return _repeat(item, low // 2, high // 2), _repeat(item, low - low // 2, high - high // 2)


def _spelled_out(text: str) -> str:
    words = re.findall(r"\w+", text)
    names = words or [unicodedata.name(char, "sign").lower() for char in text[:3]]
    return re.sub(r"\W", "_", "_".join(names))
