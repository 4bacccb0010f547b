"""Removing unit rules: A -> B gives A the rules of B, under the conditions met on the way."""

from collections import defaultdict, deque
from collections.abc import Iterator

from cfgdsl import limits
from cfgdsl.grammar import ranges
from cfgdsl.grammar.digraphs import components
from cfgdsl.grammar.normal_form import ALWAYS, EVERYTHING, UNBOUNDED, Condition, Ranges
from cfgdsl.grammar.normalise.draft import START, Draft, Prices, Production

_NOT_EMPTY: Ranges = ((1, UNBOUNDED),)
_TWO_OR_MORE: Ranges = ((2, UNBOUNDED),)


def remove_unit_rules(draft: Draft) -> None:
    """Symbols that only unit rules lead to are dropped, not filled."""
    limits.RULES.check(_least_effort(draft), "the normal form", draft.location(START))
    rules: dict[int, list[Production]] = {START: []}
    needed = [START]
    total = 0
    for head in needed:
        rules[head] = list(_cheapest(_inherited(draft, head)))
        total += len(rules[head])
        limits.RULES.check(total, "the normal form", draft.location(head))
        for production in rules[head]:
            for part in production.body:
                if part not in rules:
                    rules[part] = []
                    needed.append(part)
    draft.rules = rules


def _least_effort(draft: Draft) -> int:
    """The rules on each needed symbol's longest path of units, counted without copying any."""
    units = {
        head: [each.body[0] for each in productions if each.is_unit]
        for head, productions in draft.rules.items()
    }
    inherits: dict[int, int] = {}
    for component in components(units):
        own = sum(len(draft.rules[head]) - len(units[head]) for head in component)
        below = (inherits.get(part, 0) for head in component for part in units[head])
        inherits.update(dict.fromkeys(component, own + max(below, default=0)))
    pairs = (each.body for rules in draft.rules.values() for each in rules if not each.is_unit)
    return sum(inherits[part] for part in {part for body in pairs for part in body})


def _inherited(draft: Draft, head: int) -> Iterator[Production]:
    """Bellman-Ford over (symbol, conditions on place), with a price for each length."""
    best: defaultdict[tuple[int, tuple[Ranges, ...]], Prices] = defaultdict(Prices)
    best[head, ALWAYS[1:]].lower(0, EVERYTHING)
    pending = deque([(head, ALWAYS, 0, 0)])
    most = limits.RULES.value
    while pending:
        symbol, met, paid, hops = pending.popleft()
        if hops >= len(best):
            raise draft.negative_cycle(symbol)
        if len(best) > most:
            limits.RULES.check(len(best), "the normal form", draft.location(head))
        for each in draft.rules[symbol]:
            condition, cost = ranges.both(met, each.condition), paid + each.cost
            if not each.is_unit:
                yield Production(each.body, each.terminal, condition, cost)
            elif all(condition):
                lengths = best[each.body[0], condition[1:]].lower(cost, condition.lengths)
                if ranges.intersection(lengths, _NOT_EMPTY):
                    pending.append(
                        (each.body[0], Condition(lengths, *condition[1:]), cost, hops + 1)
                    )


def _cheapest(productions: Iterator[Production]) -> Iterator[Production]:
    """Rules that differ only in lengths and costs become one for each cost."""
    best: defaultdict[tuple[tuple[int, ...], int | None, tuple[Ranges, ...]], Prices]
    best = defaultdict(Prices)
    for body, terminal, condition, cost in productions:
        if condition != ALWAYS and terminal is not None:
            condition = _for_one_position(condition)
        if all(condition):
            best[body, terminal, condition[1:]].lower(cost, condition.lengths)
    for (body, terminal, places), prices in best.items():
        for cost, lengths in prices.items():
            possible = ranges.intersection(lengths, _TWO_OR_MORE)
            if possible:
                shown = EVERYTHING if possible == _TWO_OR_MORE else possible
                yield Production(body, terminal, Condition(shown, *places), cost)


def _for_one_position(condition: Condition) -> Condition:
    """All that a condition says of a terminal is where it may stand."""
    if not ranges.contains(condition.lengths, 1):
        return Condition(starts=())
    before_end = ranges.union(
        (low - 1, high if high == UNBOUNDED else high - 1) for low, high in condition.ends
    )
    allowed = ranges.intersection(condition.starts, condition.within)
    return Condition(starts=ranges.intersection(allowed, before_end))
