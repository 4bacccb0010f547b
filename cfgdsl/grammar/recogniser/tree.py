"""A derivation as a tree, in the author's own rule names."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

from cfgdsl import limits
from cfgdsl.grammar.recogniser.network import AGAIN
from cfgdsl.grammar.recogniser.weights import Trace, choices
from cfgdsl.grammar.written import (
    Choice,
    Expression,
    Reference,
    Repeat,
    Terminal,
    WrittenGrammar,
    parts,
)

_DEEPEST_INDENT = 40


@dataclass(eq=False, repr=False)
class Tree:
    """A rule, the positions that it covers, and its children: trees and terminals."""

    name: str
    positions: range
    children: list["Tree | str"] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Tree {self.name} {self.positions}>"

    def __str__(self) -> str:
        lines = []
        for depth, node, times in self._outline():
            if isinstance(node, str):
                text = f'"{node}"' + (f" × {times}" if times > 1 else "")
            elif len(node.positions) > 1:
                text = f"{node.name} {node.positions[0]}..{node.positions[-1]}"
            else:
                text = f"{node.name} {node.positions[0] if node.positions else 'ε'}"
            label = f"[{depth}] " if depth > _DEEPEST_INDENT else ""
            lines.append("  " * min(depth, _DEEPEST_INDENT) + label + text)
        return "\n".join(lines)

    def to_list(self) -> list[dict[str, object]]:
        """The nodes, parents first. It is flat because JSON readers refuse deep nesting."""
        return [
            {"depth": depth, "terminal": node, "length": times}
            if isinstance(node, str)
            else {
                "depth": depth,
                "rule": node.name,
                "start": node.positions.start,
                "length": len(node.positions),
            }
            for depth, node, times in self._outline()
        ]

    def _outline(self) -> Iterator[tuple[int, "Tree | str", int]]:
        """Each node with its depth. A run of one terminal comes once, with its length."""
        pending: list[tuple[int, Tree | str, int]] = [(0, self, 1)]
        while pending:
            depth, node, times = pending.pop()
            yield depth, node, times
            if isinstance(node, Tree):
                runs = itertools.groupby(reversed(node.children))
                pending += [(depth + 1, child, len(list(run))) for child, run in runs]


def build_tree(written: WrittenGrammar, trace: Trace) -> Tree:
    """Expand the start from the left, making the choices that the recogniser recorded."""
    chosen = choices(trace)
    position = 0
    top = Tree("", range(0))
    path = [top]
    pending: list[tuple[Expression | None, int]] = [(Reference(written.start), 0)]
    most, steps = limits.RULES.value, 0
    while pending:
        expression, rounds = pending.pop()
        match expression:
            case None:
                finished = path.pop()
                finished.positions = range(finished.positions.start, position)
            case Terminal(name):
                path[-1].children.append(name)
                position += 1
            case Reference(name):
                steps += 1
                if steps > most:
                    limits.RULES.check(steps, "the derivation tree")
                path.append(Tree(name, range(position, position)))
                path[-2].children.append(path[-1])
                pending += [(None, 0), (written.rules[name], 0)]
            case Choice(options):
                pending.append((options[next(chosen)], 0))
            case Repeat(item, _, high):
                if (rounds != high or rounds == 0) and next(chosen) == AGAIN:
                    pending += [(expression, rounds + 1), (item, 0)]
            case _:
                pending += [(part, 0) for part in reversed(parts(expression))]
    tree = top.children[0]
    assert isinstance(tree, Tree)
    return tree
