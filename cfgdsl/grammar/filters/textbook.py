"""The textbook filter (Sellmann 2006): CYK over the domains, afresh on every call."""

from typing import NamedTuple

import numpy as np

from cfgdsl.arrays import Bools, Ints
from cfgdsl.grammar.normal_form import NormalForm
from cfgdsl.grammar.unrolling.rule_table import RuleTable, check_size, rule_table
from cfgdsl.jit import kernel


class Spans(NamedTuple):
    """The rows of the CYK table. Span (start, length) is row at_zero[length] + start.

    In a right-linear grammar every left child is one position long, so the longer spans all
    reach the end of the word, and the table is linear in n.
    """

    first_start: Ints
    at_zero: Ints
    longest_left: int


class TextbookTables:
    """What rows under one grammar share."""

    def __init__(self, form: NormalForm, n: int) -> None:
        compound = {rule.head for rule in form.pairs}
        right_linear = not any(rule.left in compound for rule in form.pairs)
        last_start = n - np.arange(n + 1)
        first_start = np.where((last_start < n - 1) & right_linear, last_start, 0)
        first_start[0] = n + 1
        sizes = last_start - first_start + 1
        self.shape = int(sizes.sum()), max(len(form.nonterminals), 1)
        check_size(self.shape[0] * self.shape[1], n)
        at_zero = np.cumsum(sizes) - sizes - first_start
        self.spans = Spans(
            first_start.astype(np.int32), at_zero.astype(np.int32), 1 if right_linear else n
        )
        self.rules = rule_table(form, n)
        # Load the kernels now, so that a search does not count that as filtering.
        no_positions, table = np.ones((1, 0), np.bool_), np.ones((1, 1), np.bool_)
        _mark_from_below(self.rules, self.spans, no_positions, table)
        _keep_from_above(self.rules, self.spans, no_positions, table, table)


class TextbookFilter:
    def __init__(self, tables: TextbookTables) -> None:
        self._tables = tables
        self._derives = np.empty(tables.shape, np.bool_)
        self._kept = np.empty(tables.shape, np.bool_)

    def propagate(self, domains: Bools) -> bool:
        rules, spans = self._tables.rules, self._tables.spans
        self._derives.fill(False)
        _mark_from_below(rules, spans, domains, self._derives)
        if not self._derives[-1, 0]:
            return False
        self._kept.fill(False)
        _keep_from_above(rules, spans, domains, self._derives, self._kept)
        return True

    def push(self) -> None:
        """Nothing outlives a call, so there is nothing to save."""

    def pop(self) -> None:
        pass


@kernel
def _mark_from_below(rules: RuleTable, spans: Spans, domains: Bools, derives: Bools) -> None:
    n, at_zero = domains.shape[1], spans.at_zero
    for length in range(1, n + 1):
        for rule in range(rules.leaves, len(rules.head)) if length > 1 else range(rules.leaves):
            head, left, right = rules.head[rule], rules.left[rule], rules.right[rule]
            condition = rules.condition[rule]
            if not rules.lengths[condition, length]:
                continue
            for start in range(spans.first_start[length], n - length + 1):
                span, end = at_zero[length] + start, start + length
                if end > rules.reach[condition, start] or not rules.ends[condition, end]:
                    continue
                if length == 1:
                    derives[span, head] |= domains[left, start]
                elif not derives[span, head]:
                    for split in range(1, min(length - 1, spans.longest_left) + 1):
                        if (
                            derives[at_zero[split] + start, left]
                            and derives[at_zero[length - split] + start + split, right]
                        ):
                            derives[span, head] = True
                            break


@kernel
def _keep_from_above(
    rules: RuleTable, spans: Spans, domains: Bools, derives: Bools, kept: Bools
) -> None:
    n, at_zero = domains.shape[1], spans.at_zero
    produced = np.zeros_like(domains)
    kept[-1, 0] = True
    for length in range(n, 0, -1):
        for rule in range(rules.leaves, len(rules.head)) if length > 1 else range(rules.leaves):
            head, left, right = rules.head[rule], rules.left[rule], rules.right[rule]
            condition = rules.condition[rule]
            if not rules.lengths[condition, length]:
                continue
            for start in range(spans.first_start[length], n - length + 1):
                end = start + length
                if not kept[at_zero[length] + start, head]:
                    continue
                if end > rules.reach[condition, start] or not rules.ends[condition, end]:
                    continue
                if length == 1:
                    produced[left, start] = True
                for split in range(1, min(length - 1, spans.longest_left) + 1):
                    first, second = at_zero[split] + start, at_zero[length - split] + start + split
                    if derives[first, left] and derives[second, right]:
                        kept[first, left] = kept[second, right] = True
    for terminal in range(len(domains)):
        for position in range(n):
            domains[terminal, position] &= produced[terminal, position]
