"""Removing empty rules. What a symbol costs when it is empty may depend on where it stands."""

from collections.abc import Iterator

from cfgdsl.grammar import ranges
from cfgdsl.grammar.digraphs import components, derivable
from cfgdsl.grammar.normal_form import Condition, Ranges
from cfgdsl.grammar.normalise.draft import START, Draft, Prices, Production


def remove_empty_rules(draft: Draft) -> None:
    empty = _prices_when_empty(draft)
    at_start = empty.get(START, Prices()).items()
    draft.empty_cost = next((cost for cost, where in at_start if ranges.contains(where, 0)), None)
    for head, productions in draft.rules.items():
        shortened = [each for pair in productions for each in _without_one_half(pair, empty)]
        draft.rules[head] = [each for each in productions if not each.is_empty] + shortened


def _without_one_half(production: Production, empty: dict[int, Prices]) -> Iterator[Production]:
    if len(production.body) != 2:
        return
    left, right = production.body
    for gone, kept, side in ((left, right, "starts"), (right, left, "ends")):
        for cost, where in empty.get(gone, Prices()).items():
            condition = ranges.both(production.condition, Condition(**{side: where}))
            yield Production((kept,), None, condition, production.cost + cost)


def _prices_when_empty(draft: Draft) -> dict[int, Prices]:
    candidates = [
        (head, each)
        for head, productions in draft.rules.items()
        for each in productions
        if each.terminal is None and ranges.contains(each.condition.lengths, 0)
    ]
    nullable = derivable((head, each.body) for head, each in candidates)
    rules: dict[int, list[Production]] = {head: [] for head in sorted(nullable)}
    for head, each in candidates:
        if nullable.issuperset(each.body):
            rules[head].append(each)
    empty = {head: Prices() for head in rules}
    graph = {head: [part for each in rules[head] for part in each.body] for head in rules}
    for component in components(graph):
        # A cheapest derivation repeats no symbol on a path, so it is found in this many rounds.
        for _ in range(len(component) + 1):
            lowered = [
                head
                for head in reversed(component)
                for each in rules[head]
                for cost, where in _offers(each, empty)
                if empty[head].lower(cost, where)
            ]
            if not lowered:
                break
        else:
            raise draft.negative_cycle(lowered[0])
    return empty


def _offers(production: Production, empty: dict[int, Prices]) -> list[tuple[int, Ranges]]:
    condition = production.condition
    offers = [(production.cost, ranges.intersection(condition.starts, condition.ends))]
    for part in production.body:
        offers = [
            (cost + more, ranges.intersection(where, there))
            for cost, where in offers
            for more, there in empty[part].items()
        ]
    return offers
