"""Random grammars as written, and what a word costs under one by trying every derivation."""

import itertools
import math

from cfgdsl.grammar.normal_form import EVERYTHING, UNBOUNDED, Condition
from cfgdsl.grammar.written import (
    Choice,
    Concatenation,
    Qualified,
    Reference,
    Repeat,
    Terminal,
    WrittenGrammar,
)

LETTERS = ("a", "b")


def words(longest, shortest=0, letters=LETTERS):
    for n in range(shortest, longest + 1):
        yield from itertools.product(letters, repeat=n)


def random_expression(rng, depth, names=(), costs=False, positions=False):
    """No qualified item matches the empty word."""

    def inner():
        return random_expression(rng, depth - 1, names, costs, positions)

    def some_range(least):
        low = rng.randint(least, 3)
        return ((low, rng.choice([low, low + 1, low + 2, UNBOUNDED])),)

    kind = rng.randrange(6) if depth else 0
    if kind == 0:
        return rng.choice([*map(Terminal, LETTERS), *map(Reference, names)])
    if kind in (1, 2):
        return Concatenation(tuple(inner() for _ in range(rng.choice([0, 2, 2, 2, 3]))))
    if kind == 3:
        return Choice((inner(), inner()))
    if kind == 4:
        low = rng.randint(0, 2)
        return Repeat(inner(), low, rng.choice([None, low + 1, low + 2]))
    condition = Condition(lengths=some_range(1) if rng.random() < 0.6 else ((1, UNBOUNDED),))
    if positions:
        condition = condition._replace(**{rng.choice(["starts", "within"]): some_range(0)})
    return Qualified(inner(), condition, rng.randint(0, 3) if costs else 0)


def random_regular(rng, **features):
    """S uses a pair of rules that recur at their right end, or at their left."""
    order = rng.choice([1, -1])

    def recurring():
        step = (random_expression(rng, 2, **features), Reference(rng.choice("AB")))
        return Choice((Concatenation(step[::order]), random_expression(rng, 1, **features)))

    rules = {"S": random_expression(rng, 3, "AB", **features), "A": recurring(), "B": recurring()}
    return WrittenGrammar(LETTERS, "S", rules)


def random_context_free(rng, **features):
    rules = {
        name: Choice((random_expression(rng, 2, "SA", **features), random_expression(rng, 1)))
        for name in "SA"
    }
    return WrittenGrammar(LETTERS, "S", rules)


def span_costs(grammar, word, holds_and_costs):
    """For each span that the start derives, its least cost.

    `holds_and_costs(qualified, i, j)` gives what an item adds, or infinity if it is refused.
    """
    known = {name: {} for name in grammar.rules}
    empty = {(i, i): 0 for i in range(len(word) + 1)}

    def least(pairs):
        found = {}
        for span, cost in pairs:
            if cost < found.get(span, math.inf):
                found[span] = cost
        return found

    def joined(first, second):
        return least(
            ((i, k), a + b)
            for (i, j), a in first.items()
            for k in range(j, len(word) + 1)
            if (b := second.get((j, k))) is not None
        )

    def spans(expression):
        match expression:
            case Terminal(name):
                return {(i, i + 1): 0 for i, symbol in enumerate(word) if symbol in (name, None)}
            case Reference(name):
                return known[name]
            case Choice(options):
                return least(pair for each in options for pair in spans(each).items())
            case Concatenation(items):
                found = empty
                for item in items:
                    found = joined(found, spans(item))
                return found
            case Repeat(item, low, high):
                once, power, pairs = spans(item), empty, []
                for copies in range((low + len(word) if high is None else high) + 1):
                    pairs += power.items() if copies >= low else []
                    power = joined(power, once)
                return least(pairs)
            case Qualified(item):
                inner = spans(item).items()
                return least((at, cost + holds_and_costs(expression, *at)) for at, cost in inner)

    while (better := {name: spans(body) for name, body in grammar.rules.items()}) != known:
        known = better
    return known[grammar.start]


def is_in(ranges, number):
    return ranges == EVERYTHING or any(low <= number <= high for low, high in ranges)


def cost_of(grammar, row, before=(), after=()):
    """What `before + row + after` costs inside the row, or None. None as a symbol is any."""
    word, first, last = (*before, *row, *after), len(before), len(before) + len(row)

    def charge(qualified, i, j):
        condition = qualified.condition
        if not is_in(condition.lengths, j - i):
            return math.inf
        if j <= first or i >= last:
            return 0
        holds = (i < first or is_in(condition.starts, i - first)) and all(
            is_in(condition.within, at - first) for at in range(max(i, first), min(j, last))
        )
        return qualified.cost if holds else math.inf

    return span_costs(grammar, word, charge).get((0, len(word)))


def run(automaton, word):
    state = total = 0
    for symbol in word:
        move = automaton.moves[state].get(automaton.terminals.index(symbol))
        if move is None:
            return None
        state, total = move[0], total + move[1]
    return total + automaton.finals[state] if state in automaton.finals else None
