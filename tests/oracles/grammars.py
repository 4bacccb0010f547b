"""Random grammars, and what they mean by brute force.

    @given(grammars())
    def test_something(case):
        grammar = Grammar.parse(case.text)
        case.words(4)        # {word: least cost}, with each word a tuple of terminals

A Case keeps its own tree of tuples, so the oracle shares nothing with the reader.
"""

import itertools
import math
import random
from dataclasses import dataclass
from functools import cache

from hypothesis import strategies as st

TERMINALS = ("a", "b", "c")
NAMES = ("S", "A", "B", "C")
COUNTS = (
    (0, 1),
    (0, None),
    (1, None),
    (2, None),
    (3, None),
    (2, 2),
    (3, 3),
    (1, 3),
    (0, 4),
    (0, 0),
)


@dataclass(frozen=True)
class Case:
    terminals: tuple
    rules: tuple  # (name, expression)

    def __repr__(self):
        return f"Case(\n{self.text})"

    @property
    def text(self):
        lines = [f"alphabet {', '.join(self.terminals)}"]
        lines += [f"{name} -> {_text(body)[1:-1]}" for name, body in self.rules]
        return "\n".join(lines) + "\n"

    def words(self, n):
        """Every word of length n, with the cost of its cheapest derivation."""
        return dict(_tables(self, n)["S", 0, n])

    def domains(self, n, allowed=None):
        """The values that lie in some word within `allowed`; None if there is no such word."""
        words = [
            word
            for word in self.words(n)
            if allowed is None
            or all(each in cell for each, cell in zip(word, allowed, strict=True))
        ]
        return [set(column) for column in zip(*words, strict=True)] if words else None

    def all_words(self, n):
        return itertools.product(self.terminals, repeat=n)

    def derivations(self, word):
        """How many derivations the word has as written; math.inf if there is no end to them."""
        return _Counter(dict(self.rules), word).count(("name", "S"), 0, len(word))


def grammars(conditions=True, costs=True):
    """A Hypothesis strategy. Empty rules, unit cycles, ambiguity and sugar are all common."""
    seeds = st.integers(0, 2**32)
    return seeds.map(lambda seed: random_case(random.Random(seed), conditions, costs))


def random_case(rng, conditions=True, costs=True):
    terminals = TERMINALS[: rng.choice((2, 2, 3))]
    names = NAMES[: rng.randint(1, 4)]

    def expression(depth):
        kind = rng.choices(
            ("terminal", "name", "empty", "all", "any", "repeat", "condition", "cost"),
            (6, 4, 1, 4 * depth, depth, 2 * depth, 2 * depth * conditions, depth * costs),
        )[0]
        if kind == "terminal":
            return (kind, rng.choice(terminals))
        if kind == "name":
            return (kind, rng.choice(names))
        if kind == "empty":
            return ("all",)
        if kind in ("all", "any"):
            return (kind, *(expression(depth - 1) for _ in range(rng.randint(2, 3))))
        if kind == "repeat":
            return (kind, expression(depth - 1), *rng.choice(COUNTS))
        if kind == "cost":
            if rng.random() < 0.3:  # only a terminal earns, so that no cycle does
                return (kind, ("terminal", rng.choice(terminals)), -rng.randint(1, 3))
            return (kind, expression(depth - 1), rng.randint(1, 4))
        numbers = frozenset(number for number in range(9) if rng.random() < 0.7) or frozenset([1])
        return (rng.choice(("len", "start", "within")), expression(depth - 1), numbers)

    def body():
        return ("any", *(expression(rng.randint(0, 3)) for _ in range(rng.randint(1, 3))))

    return Case(terminals, tuple((name, body()) for name in names))


def _text(expression):
    kind, *rest = expression
    if kind in ("terminal", "name"):
        return rest[0]
    if kind == "all":
        return f"({' '.join(map(_text, rest))})" if rest else "ε"
    if kind == "any":
        return f"({' | '.join(map(_text, rest))})"
    if kind == "repeat":
        item, low, high = rest
        short = {(0, 1): "?", (0, None): "*", (1, None): "+", (low, low): f"{{{low}}}"}
        return _text(item) + short.get((low, high), f"{{{low},{high or ''}}}")
    if kind == "cost":
        return f"{_text(rest[0])} @cost({rest[1]})"
    return f"{_text(rest[0])} @{kind}({', '.join(f'{n}..{n}' for n in sorted(rest[1]))})"


def _meets(kind, numbers, start, end):
    if kind == "within":
        return numbers.issuperset(range(start, end))
    return (end - start if kind == "len" else start) in numbers


def _keep_cheapest(found, more):
    for word, cost in more:
        if cost < found.get(word, math.inf):
            found[word] = cost


@cache
def _tables(case, n):
    """For each rule and span, its words and costs: shorter spans first, each to a fixed point."""
    table = {}
    settled = {}

    def words(expression, start, end):
        if end - start == length:
            return evaluate(expression, start, end)
        if (expression, start, end) not in settled:
            settled[expression, start, end] = evaluate(expression, start, end)
        return settled[expression, start, end]

    def evaluate(expression, start, end):
        kind, *rest = expression
        found = {}
        if kind == "terminal":
            return {(rest[0],): 0} if end - start == 1 else {}
        if kind == "name":
            return table.get((rest[0], start, end), {})
        if kind == "all" and not rest:
            return {(): 0} if start == end else {}
        if kind == "all":
            for middle in range(start, end + 1):
                firsts = words(rest[0], start, middle).items()
                others = words(("all", *rest[1:]), middle, end).items() if firsts else ()
                _keep_cheapest(found, ((u + v, c + d) for u, c in firsts for v, d in others))
        elif kind == "any":
            for option in rest:
                _keep_cheapest(found, words(option, start, end).items())
        elif kind == "repeat":
            item, low, high = rest
            for times in range(low, (max(low, end - start) if high is None else high) + 1):
                _keep_cheapest(found, words(("all", *[item] * times), start, end).items())
        elif kind == "cost":
            return {word: cost + rest[1] for word, cost in words(rest[0], start, end).items()}
        elif _meets(kind, rest[1], start, end):
            return words(rest[0], start, end)
        return found

    for length in range(n + 1):
        for start in range(n - length + 1):
            before = None
            while before != (now := [table.get((name, start, start + length)) for name in NAMES]):
                before = now
                for name, body in case.rules:
                    table[name, start, start + length] = words(body, start, start + length)
    return table


class _Counter:
    """Counts by recursion over the splits that derive something; meeting itself means a cycle."""

    def __init__(self, rules, word):
        self.rules, self.word = rules, tuple(word)
        self.counts = {}
        self.derived = set()
        goals, ways = [(("name", "S"), 0, len(word))], {}
        for goal in goals:
            if goal not in ways:
                ways[goal] = list(self._ways(*goal))
                goals += [part for way in ways[goal] for part in way]
        self.ways = ways
        while more := [
            goal
            for goal in ways
            if goal not in self.derived and any(self.derived.issuperset(way) for way in ways[goal])
        ]:
            self.derived.update(more)

    def count(self, *goal):
        if goal not in self.counts:
            self.counts[goal] = math.inf
            self.counts[goal] = sum(
                math.prod(self.count(*part) for part in way)
                for way in self.ways[goal]
                if self.derived.issuperset(way)
            )
        return self.counts[goal]

    def _ways(self, expression, start, end):
        kind, *rest = expression
        if kind == "terminal":
            yield from [()] * (self.word[start:end] == (rest[0],))
        elif kind == "name":
            yield [(self.rules[rest[0]], start, end)]
        elif kind == "all" and not rest:
            yield from [()] * (start == end)
        elif kind == "all":
            for middle in range(start, end + 1):
                yield [(rest[0], start, middle), (("all", *rest[1:]), middle, end)]
        elif kind == "any":
            yield from ([(option, start, end)] for option in rest)
        elif kind == "repeat":
            item, low, high = rest
            if low == 0:
                yield [(("all",), start, end)]
            if high != 0:
                fewer = ("repeat", item, max(low - 1, 0), high and high - 1)
                yield [(("all", item, fewer), start, end)]
        elif kind == "cost" or _meets(kind, rest[1], start, end):
            yield [(rest[0], start, end)]
