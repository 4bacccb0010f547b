"""The arguments that the plug-ins share."""

import importlib
import numbers
import os
import re
from collections.abc import Mapping, Sequence
from types import ModuleType

from cfgdsl.errors import BackendError, InputError
from cfgdsl.grammar.grammar import Grammar

GrammarOrPath = Grammar | str | os.PathLike[str]
Values = Mapping[str, int] | Sequence[str] | None


def require(module: str, package: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        remedy = f'Install it with: pip install "cfgdsl[{extra}]"'
        raise BackendError(f"this plug-in needs the package {package}", remedy=remedy) from None


def as_grammar(grammar: GrammarOrPath) -> Grammar:
    if isinstance(grammar, Grammar):
        return grammar
    if not isinstance(grammar, str | os.PathLike):
        raise InputError(f"expected a Grammar or the path of a .cfg file, not {grammar!r:.60}")
    return Grammar.load(grammar)


def value_of_each(terminals: Sequence[str], values: Values) -> list[int | None]:
    """By default a numeral stands for itself, if all are numerals, or else for its position."""
    if values is None:
        numerals = all(re.fullmatch("0|-?[1-9][0-9]*", terminal) for terminal in terminals)
        return [int(terminal) if numerals else k for k, terminal in enumerate(terminals)]
    given = values if isinstance(values, Mapping) else {name: k for k, name in enumerate(values)}
    if missing := [terminal for terminal in terminals if terminal not in given]:
        raise InputError(f"values gives no integer for the terminal '{missing[0]}'")
    chosen = [given[terminal] for terminal in terminals]
    if len(set(chosen)) < len(chosen) or not all(isinstance(v, numbers.Integral) for v in chosen):
        raise InputError("values must give each terminal an integer of its own")
    return [int(value) for value in chosen]
