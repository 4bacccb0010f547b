"""The lengths that each expression's words can have, as the bits of an integer.

Conditions on length count. Conditions on place do not, so with those the sets may be too large.
"""

from collections import OrderedDict, defaultdict
from functools import lru_cache

from cfgdsl.grammar.digraphs import components
from cfgdsl.grammar.normal_form import Ranges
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

_ONLY_EMPTY = 1


class LengthSets:
    def __init__(self, written: WrittenGrammar, longest: int) -> None:
        self._longest = longest
        self._mask = (2 << longest) - 1
        self._of_rule: defaultdict[str, int] = defaultdict(int)
        users = defaultdict(list)
        for name, names in written.references.items():
            for used in names:
                users[used].append(name)
        for component in components(written.references):
            members = set(component)
            stale = OrderedDict.fromkeys(reversed(component))
            while stale:
                name, _ = stale.popitem(last=False)
                lengths = self.of(written.rules[name])
                if lengths != self._of_rule[name]:
                    self._of_rule[name] = lengths
                    stale.update((user, None) for user in users[name] if user in members)

    def of(self, expression: Expression) -> int:
        match expression:
            case Terminal():
                return 0b10 & self._mask
            case Reference(name):
                return self._of_rule[name]
            case Concatenation(items):
                lengths = _ONLY_EMPTY
                for item in items:
                    lengths = _sums(lengths, self.of(item)) & self._mask
                return lengths
            case Choice(options):
                lengths = 0
                for option in options:
                    lengths |= self.of(option)
                return lengths
            case Repeat(item, low, high):
                once = self.of(item)
                more = self._longest if high is None else high - low
                return (
                    _sums(self._power(once, low), self._power(once | _ONLY_EMPTY, more))
                    & self._mask
                )
            case Qualified(item, condition):
                return self.of(item) & self.bits(condition.lengths)

    def bits(self, ranges: Ranges) -> int:
        longest = self._longest
        return sum((2 << min(high, longest)) - (1 << low) for low, high in ranges if low <= longest)

    def _power(self, lengths: int, times: int) -> int:
        result = _ONLY_EMPTY
        while times:
            if times & 1:
                result = _sums(result, lengths) & self._mask
            lengths = _sums(lengths, lengths) & self._mask
            times >>= 1
        return result


@lru_cache(maxsize=4096)
def _sums(first: int, second: int) -> int:
    """Each length of the first plus each of the second."""
    if first.bit_count() > second.bit_count():
        first, second = second, first
    result = 0
    while first:
        lowest = first & -first
        result |= second << (lowest.bit_length() - 1)
        first ^= lowest
    return result
