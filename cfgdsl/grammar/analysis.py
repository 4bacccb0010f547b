"""Facts about the expressions of a grammar as written.

Expressions are told apart by identity, since hashing one walks all of it.
"""

from collections.abc import Iterator

from cfgdsl.grammar.digraphs import components, derivable
from cfgdsl.grammar.normal_form import ALWAYS
from cfgdsl.grammar.written import (
    Choice,
    Concatenation,
    Expression,
    Qualified,
    Reference,
    Repeat,
    Terminal,
    WrittenGrammar,
    parts,
    walk,
)

UNFOLDING_BUDGET = 2000


class Deriving:
    """Which of a grammar's expressions derive some word, or the empty one, conditions aside."""

    def __init__(self, written: WrittenGrammar, only_empty: bool) -> None:
        self._written = written
        self._only_empty = only_empty
        self._found = derivable(self._clauses())

    def __call__(self, expression: Expression) -> bool:
        if isinstance(expression, Terminal):
            return not self._only_empty
        return _key(expression) in self._found

    def _clauses(self) -> Iterator[tuple[str | int, list[str | int]]]:
        if not self._only_empty:
            yield _TERMINAL, []
        for name, body in self._written.rules.items():
            yield name, [_key(body)]
            for each in walk(body):
                if isinstance(each, Choice):
                    yield from ((id(each), [_key(option)]) for option in each.options)
                elif isinstance(each, Repeat) and each.low == 0:
                    yield id(each), []
                elif not isinstance(each, Terminal | Reference):
                    yield id(each), [_key(part) for part in parts(each)]


_TERMINAL = 0


def _key(expression: Expression) -> str | int:
    if isinstance(expression, Reference):
        return expression.name
    return _TERMINAL if isinstance(expression, Terminal) else id(expression)


class Unfolding:
    """Which parts of a grammar are regular and small enough to be copied into where they are used.

    That choice bears on speed alone. A rule qualifies if it recurs at most at its very end.
    """

    def __init__(self, written: WrittenGrammar) -> None:
        self.sizes: dict[str, int] = {}  # of the rules that qualify
        self.recursive: set[str] = set()
        self.endless: set[str] = set()  # those whose copies would hold a loop
        for component in components(written.references):
            members = set(component)
            bodies = [written.rules[name] for name in component]
            if len(component) > 1 or component[0] in written.references[component[0]]:
                self.recursive |= members
                if any(name in members for body in bodies for name in inner_names(body)):
                    continue
            if members & self.recursive or any(map(self._loops, walk(bodies[0]))):
                self.endless |= members
            size = sum(map(self.size, bodies))
            if size <= UNFOLDING_BUDGET:
                self.sizes.update(dict.fromkeys(component, size))

    def size(self, expression: Expression) -> int:
        """The items that a copy takes. What is not copied, but referred to, counts as one."""
        match expression:
            case Terminal():
                return 1
            case Reference():
                return self.sizes.get(expression.name, 1)
            case Qualified() if expression.condition != ALWAYS:
                return 1
            case Repeat():
                return 1 + max(expression.high or expression.low, 1) * self.size(expression.item)
            case _:
                return 1 + sum(map(self.size, parts(expression)))

    def _loops(self, expression: Expression) -> bool:
        if isinstance(expression, Reference):
            return expression.name in self.endless
        return isinstance(expression, Repeat) and expression.high is None


def inner_names(body: Expression) -> Iterator[str]:
    """The nonterminals after which something more of the rule may follow."""
    pending = [(body, True)]
    while pending:
        each, is_last = pending.pop()
        if isinstance(each, Reference) and not is_last:
            yield each.name
        elif isinstance(each, Concatenation) and each.items:
            pending += [(item, False) for item in each.items[:-1]]
            pending.append((each.items[-1], is_last))
        else:
            repeats = isinstance(each, Repeat) and each.high != 1
            pending += [(part, is_last and not repeats) for part in parts(each)]
