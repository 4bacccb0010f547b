"""Bounds on how many positions an expression covers."""

import math

from cfgdsl.grammar.digraphs import components
from cfgdsl.grammar.normal_form import UNBOUNDED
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

Bounds = tuple[int, float]  # no word is shorter than the first, or longer than the second


class Lengths:
    """A rule that is met again inside itself is taken to cover anything."""

    def __init__(self, written: WrittenGrammar) -> None:
        self._of_rule: dict[str, Bounds] = {}
        for component in components(written.references):
            for name in reversed(component):
                self._of_rule[name] = self.bounds(written.rules[name])

    def fixed(self, expression: Expression) -> int | None:
        least, most = self.bounds(expression)
        return least if 0 < least == most < UNBOUNDED else None

    def bounds(self, expression: Expression) -> Bounds:
        least, most = self._exact(expression)
        return min(least, UNBOUNDED), (most if most < UNBOUNDED else math.inf)

    def _exact(self, expression: Expression) -> Bounds:
        match expression:
            case Terminal():
                return 1, 1
            case Reference():
                return self._of_rule.get(expression.name, (0, math.inf))
            case Concatenation():
                items = list(map(self.bounds, expression.items))
                return sum(least for least, _ in items), sum(most for _, most in items)
            case Choice():
                options = list(map(self.bounds, expression.options)) or [(UNBOUNDED, 0)]
                return min(least for least, _ in options), max(most for _, most in options)
            case Repeat(item, low, high):
                least, most = self.bounds(item)
                if most == 0 or high == 0:
                    return low * least, 0
                return low * least, most * (math.inf if high is None else high)
            case Qualified(item, condition):
                least, most = self.bounds(item)
                lengths = condition.lengths or ((UNBOUNDED, 0),)
                widest = max((high - low + 1 for low, high in condition.within), default=0)
                return max(least, lengths[0][0]), min(most, lengths[-1][1], widest)
