"""A normal form as a `.cfg` file that loads again and means the same."""

import re
from collections.abc import Iterator
from decimal import Decimal

from cfgdsl.grammar.normal_form import EVERYTHING, Condition, NormalForm, Ranges
from cfgdsl.grammar.ranges import format_ranges
from cfgdsl.grammar.reader.scanner import WORD


def format_normal_form(form: NormalForm, cost_scale: int) -> str:
    names = [format_nonterminal(name) for name in form.nonterminals]
    bodies: list[list[str]] = [[] for _ in names]
    for pair in form.pairs:
        items = [names[pair.left], names[pair.right]]
        bodies[pair.head].append(_body(items, pair.condition, pair.cost, cost_scale))
    for leaf in form.leaves:
        items = [quoted(form.terminals[leaf.terminal])]
        bodies[leaf.head].append(_body(items, leaf.condition, leaf.cost, cost_scale))
    if form.empty_cost is not None:
        if any(0 in (pair.left, pair.right) for pair in form.pairs):
            names.insert(0, format_nonterminal(_new_start(form)))
            bodies.insert(0, list(bodies[0]))
        bodies[0].append(_body(['""'], Condition(), form.empty_cost, cost_scale))
    lines = [f"alphabet {', '.join(map(quoted, form.terminals)) or '{}'}", ""]
    if not bodies[0]:
        bodies[0].append(f"{names[0]} {names[0]}  # the language has no word")
    lines += [
        f"{name} -> {body}" for name, each in zip(names, bodies, strict=True) for body in each
    ]
    return "\n".join(lines) + "\n"


def quoted(terminal: str) -> str:
    quote = "'" if '"' in terminal and not terminal.startswith("'") else '"'
    return quote + terminal.replace("\\", "\\\\").replace(quote, f"\\{quote}") + quote


def format_nonterminal(name: str) -> str:
    if re.fullmatch(WORD, name) and name != "for":
        return name
    if re.search(r"[<>]|^=|-$", name):
        return f"⟨{name}⟩"
    return f"<{name}>"


def _new_start(form: NormalForm) -> str:
    """Only a start that no rule uses may derive the empty word."""
    name = f"{form.nonterminals[0]}_0"
    while name in form.nonterminals:
        name += "0"
    return name


def _body(items: list[str], condition: Condition, cost: int, cost_scale: int) -> str:
    if condition.ends != EVERYTHING:
        items = [*items, f'"" @start({_argument(condition.ends)})']
    marks = list(_marks(condition, cost, cost_scale))
    text = " ".join(items)
    return " ".join([f"({text})" if marks and len(items) > 1 else text, *marks])


def _marks(condition: Condition, cost: int, cost_scale: int) -> Iterator[str]:
    named = {"len": condition.lengths, "start": condition.starts, "within": condition.within}
    for name, allowed in named.items():
        if allowed != EVERYTHING:
            yield f"@{name}({_argument(allowed)})"
    if cost:
        yield f"@cost({Decimal(cost) / cost_scale:f})"


def _argument(allowed: Ranges) -> str:
    is_two_numbers = [low == high for low, high in allowed] == [True, True]
    return format_ranges(allowed).replace(", ", " | " if is_two_numbers else ", ")
