"""The words that a master holds as columns."""

import numpy as np

from cfgdsl.arrays import Bools, Floats, Ints
from cfgdsl.backends import work
from cfgdsl.backends.pricing.relaxation.columns import Columns, joined, sums_over
from cfgdsl.backends.pricing.relaxation.items import Items
from cfgdsl.backends.rows import Entries
from cfgdsl.jit import inlined, kernel


class Pool:
    """A line is never written twice, so other threads may hold on to `words`."""

    def __init__(self, items: Items) -> None:
        self._items, self.count = items, 0
        self._random = np.random.default_rng(0).random(items.spare + 1)
        self._room = items.blank_columns(np.empty(0, np.int64))
        self._keys = np.empty(0)
        self._costs = items.costs  # under which the first words were last found to be,
        self._is_allowed = np.empty(0, np.bool_)  # or not to be, allowed

    @property
    def words(self) -> Columns:
        return self._room.chosen(slice(self.count))

    @property
    def keys(self) -> Floats:
        """For each word, a positive number that is the same in every pool of the instance."""
        return self._keys[: self.count]

    def admit(
        self, columns: Columns, of_items: Entries, duals: Floats, most: float
    ) -> tuple[Floats, Entries]:
        """Take the new ones whose reduced cost is under `most`. Gives their costs and entries."""
        known, offered = self.count, len(columns.cost)
        if known + offered > len(self._keys):
            more = np.zeros(known + 2 * offered, np.int64)
            self._room = joined([self.words, self._items.blank_columns(more)])
            self._keys = np.append(self.keys, more)
        entries = _admit(
            columns, self._room, self._keys, known, self._random, of_items, duals, most
        )
        self.count += len(entries.first) - 1
        work.spend(work.CALL + 4 * columns.items.size + offered * (len(duals) + known / 2))
        return self._room.cost[known : self.count], entries

    def are_allowed(self, costs: Floats) -> Bools:
        """Which words have no item of infinite cost."""
        known = self._is_allowed if costs is self._costs else self._is_allowed[:0]
        lines = self._room.items[len(known) : self.count]
        self._costs, self._is_allowed = costs, np.append(known, sums_over(lines, costs) < np.inf)
        work.spend(work.CALL + lines.size)
        return self._is_allowed

    def keep(self, kept: Bools) -> None:
        self._room, self._keys = self.words.chosen(kept), self.keys[kept]
        self._is_allowed = self._is_allowed[kept[: len(self._is_allowed)]]
        self.count = len(self._keys)


@kernel
def _admit(
    offered: Columns,
    room: Columns,
    keys: Floats,
    known: int,
    random: Floats,
    of_items: Entries,
    duals: Floats,
    most: float,
) -> Entries:
    size = len(offered.cost) * len(duals)
    first = np.zeros(len(offered.cost) + 1, np.int32)
    links, weights, sums = np.empty(size, np.int32), np.empty(size), np.zeros(len(duals))
    count = known
    for line in range(len(offered.cost)):
        cost, end = offered.cost[line], first[count - known]
        # In a core, an ambiguous word may lack its cheapest derivation, so the cost tells too.
        key = np.log1p(abs(cost)) + _add_up(offered.items[line], random, of_items, sums)
        reduced = cost
        for row in range(len(sums)):
            if sums[row]:
                links[end], weights[end] = row, sums[row]
                reduced -= sums[row] * duals[row]
                end, sums[row] = end + 1, 0.0
        if reduced < most and not _holds(keys[:count], key):
            _copy_line(offered, line, room, count)
            keys[count] = key
            count += 1
            first[count - known] = end
    end = first[count - known]
    return Entries(first[: count - known + 1], links[:end], weights[:end])


@inlined
def _add_up(items: Ints, random: Floats, of_items: Entries, sums: Floats) -> float:
    """Add the items' weights to the rows' sums, and give the sum of their random numbers."""
    key = 0.0
    for item in items:
        if item == len(random) - 1:
            break
        key += random[item]
        for entry in range(of_items.first[item], of_items.first[item + 1]):
            sums[of_items.link[entry]] += of_items.weight[entry]
    return key


@inlined
def _holds(keys: Floats, key: float) -> bool:
    matches = 0
    for at in range(len(keys)):
        matches += keys[at] == key
    return matches > 0


@inlined
def _copy_line(source: Columns, line: int, target: Columns, place: int) -> None:
    target.block[place], target.cost[place] = source.block[line], source.cost[line]
    for at in range(source.items.shape[1]):
        target.items[place, at] = source.items[line, at]
    for at in range(source.totals.shape[1]):
        target.totals[place, at] = source.totals[line, at]
