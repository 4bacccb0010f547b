"""Sets of whole numbers kept as sorted ranges, and the conditions made of them."""

from bisect import bisect_right
from collections.abc import Iterable

from cfgdsl.grammar.normal_form import ALWAYS, EVERYTHING, UNBOUNDED, Condition, Ranges


def union(ranges: Iterable[tuple[int, int]]) -> Ranges:
    """Ranges that touch become one. Numbers below 0 or past UNBOUNDED are dropped."""
    merged: list[tuple[int, int]] = []
    for low, high in sorted((max(low, 0), min(high, UNBOUNDED)) for low, high in ranges):
        if low > high:
            continue
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return tuple(merged)


def complement(ranges: Ranges) -> Ranges:
    lows = [0, *(high + 1 for _, high in ranges)]
    highs = [*(low - 1 for low, _ in ranges), UNBOUNDED]
    return union(zip(lows, highs, strict=True))


def intersection(first: Ranges, second: Ranges) -> Ranges:
    if first in (EVERYTHING, second):
        return second
    if second == EVERYTHING:
        return first
    return complement(union(complement(first) + complement(second)))


def difference(first: Ranges, second: Ranges) -> Ranges:
    return intersection(first, complement(second))


def range_end(ranges: Ranges, number: int) -> int | None:
    """The last number of the range that holds `number`; None if no range does."""
    index = bisect_right(ranges, (number, UNBOUNDED)) - 1
    return ranges[index][1] if index >= 0 and number <= ranges[index][1] else None


def contains(ranges: Ranges, number: int) -> bool:
    return range_end(ranges, number) is not None


def format_ranges(ranges: Ranges) -> str:
    """As a `.cfg` file writes them: '2, 5..7, 10..'."""
    return ", ".join(
        str(low) if low == high else f"{low}..{'' if high == UNBOUNDED else high}"
        for low, high in ranges
    )


def both(first: Condition, second: Condition) -> Condition:
    if first == ALWAYS or second == ALWAYS:
        return second if first == ALWAYS else first
    return Condition(*map(intersection, first, second))


def holds(condition: Condition, start: int, length: int) -> bool:
    """An empty span covers no position, so it is within anything."""
    last = range_end(condition.within, start)
    return (
        contains(condition.lengths, length)
        and contains(condition.starts, start)
        and contains(condition.ends, start + length)
        and (length == 0 or (last is not None and start + length - 1 <= last))
    )
