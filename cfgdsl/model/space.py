"""A model's variables: their symbols, their domains, and those defined by others."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cfgdsl import limits
from cfgdsl.errors import InputError, suggest
from cfgdsl.model.problem import ITSELF, AnyOf, Block, Extremum, Origin, Terms
from cfgdsl.model.sums import Sum, common_factor, extent, make_terms, scaled

Value = str | int

_LARGEST_VALUE = 2**31 - 1


class Domain(NamedTuple):
    values: Sequence[int]  # a sorted range or tuple
    symbolic: bool


class Space:
    def __init__(self) -> None:
        self.symbols: dict[str, int] = {}
        self.blocks: dict[str, Block] = {}
        self.domains: list[Sequence[int]] = []
        self.definitions: list[AnyOf | Extremum] = []
        self._any_ofs: dict[bytes, int] = {}

    def domain_of(self, values: Iterable[Value]) -> Domain:
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(
                f"a domain must be a list of symbols, a list of integers or a range: {values!r}",
                remedy='Write, for example, ["rest", "till"] or range(5).',
            )
        given = values if isinstance(values, range) else list(values)
        if not given:
            raise InputError("a domain must hold at least one value")
        whole: Sequence[int]
        if isinstance(given, range):
            whole = given if given.step > 0 else given[::-1]
        elif all(isinstance(value, str) for value in given):
            codes = {self.symbols.setdefault(str(value), len(self.symbols)) for value in given}
            return Domain(tuple(sorted(codes)), symbolic=True)
        elif all(isinstance(value, int | np.integer) for value in given):
            whole = tuple(sorted({int(value) for value in given}))
        else:
            raise InputError("a domain must hold only symbols (text) or only integers")
        _check_values(whole[0], whole[-1])
        return Domain(whole, symbolic=False)

    def declare(self, name: str, shape: tuple[int, ...], domain: Domain) -> Block:
        if not isinstance(name, str) or not name or name.startswith("_"):
            raise InputError(f"a variable's name must be text not starting with '_': {name!r}")
        if name in self.blocks:
            raise InputError(f"the model already has a variable named '{name}'")
        return self._add(Block(name, len(self.domains), shape, domain.symbolic), domain.values)

    def code(self, value: object, symbolic: bool) -> int:
        """The integer that stands for a value. It need not be in any one variable's domain."""
        if symbolic and isinstance(value, str):
            if value not in self.symbols:
                known = f"The symbols are {', '.join(self.symbols)}."
                raise InputError(
                    f"no variable has the symbol '{value}'",
                    remedy=suggest(value, self.symbols, known),
                )
            return self.symbols[value]
        if not symbolic and isinstance(value, int | np.integer):
            return int(value)
        kind = "symbols" if symbolic else "integers"
        raise InputError(f"{value!r} is no value for a variable over {kind}")

    def any_of(self, count: Sum, origin: Origin) -> Sum | None:
        """Whether a count is above 0. None if it is not a count of literals."""
        literals = self._as_literals(count)
        if literals is None:
            return None
        if not len(literals.variables):
            return Sum()
        key = literals.variables.tobytes() + literals.values.tobytes()
        if key not in self._any_ofs:
            target = self._any_ofs[key] = self._define("any", 0, 1)
            self.definitions.append(AnyOf(origin, target, literals.variables, literals.values))
        return Sum(make_terms([self._any_ofs[key]], [1], [1]))

    def extremum(self, sums: Sequence[Sum], largest: bool, origin: Origin) -> Sum:
        """The largest or the least of the sums, through a variable that counts in their unit."""
        denominator = math.lcm(*(each.denominator for each in sums))
        factors = [denominator // each.denominator for each in sums]
        offsets = [each.constant * factor for each, factor in zip(sums, factors, strict=True)]
        terms = [scaled(each.terms, factor) for each, factor in zip(sums, factors, strict=True)]
        unit = math.gcd(*(common_factor(each) for each in terms if len(each.weights)), *offsets)
        unit = unit or 1
        terms = [scaled(each, Fraction(1, unit)) for each in terms]
        offsets = [offset // unit for offset in offsets]
        pick = max if largest else min
        extents = [extent(each, self.domains) for each in terms]
        low, high = (
            pick(ends[side] + offset for ends, offset in zip(extents, offsets, strict=True))
            for side in (0, 1)
        )
        if low == high:
            return Sum(constant=low * unit, denominator=denominator)
        target = self._define("largest" if largest else "least", low, high)
        self.definitions.append(Extremum(origin, target, tuple(terms), tuple(offsets), largest))
        return Sum(make_terms([target], [ITSELF], [unit]), 0, denominator)

    def variable_for(self, total: Sum, origin: Origin) -> int:
        """A variable that always equals the sum."""
        if common_factor(total.terms, total.constant, total.denominator) != total.denominator:
            raise InputError("only an expression with whole values can stand for a variable")
        terms = scaled(total.terms, Fraction(1, total.denominator))
        offset = total.constant // total.denominator
        low, high = (end + offset for end in extent(terms, self.domains))
        target = self._define("sum", low, high)
        self.definitions.append(Extremum(origin, target, (terms,), (offset,), largest=True))
        return target

    def _as_literals(self, count: Sum) -> Terms | None:
        """Literals of which one holds just when the count is above 0."""
        _, values, weights = count.terms
        if (values == ITSELF).any():
            return None
        if (weights > 0).all():
            return count.terms if count.constant == 0 else None
        # `x != v` is 1 - [x == v]: turn it into the other values of x.
        tables: dict[int, dict[int, int]] = {}
        for variable, value, weight in zip(*(part.tolist() for part in count.terms), strict=True):
            if isinstance(self.domains[variable], range) and len(self.domains[variable]) > 1000:
                return None
            tables.setdefault(variable, dict.fromkeys(self.domains[variable], 0))[value] = weight
        least = {variable: min(table.values()) for variable, table in tables.items()}
        if count.constant + sum(least.values()) != 0:
            return None
        pairs = [
            (variable, value, 1)
            for variable, table in tables.items()
            for value, weight in table.items()
            if weight > least[variable]
        ]
        return make_terms(*np.array(pairs, np.int64).reshape(-1, 3).T)

    def _define(self, kind: str, low: int, high: int) -> int:
        _check_values(low, high)
        name = f"_{kind}{len(self.definitions) + 1}"
        block = Block(name, len(self.domains), (), symbolic=False, defined=True)
        return self._add(block, range(low, high + 1)).first

    def _add(self, block: Block, values: Sequence[int]) -> Block:
        size = math.prod(block.shape)
        limits.VARIABLES.check(len(self.domains) + size, "the model")
        self.blocks[block.name] = block
        self.domains += [values] * size
        return block


def _check_values(low: int, high: int) -> None:
    if max(-low, high) > _LARGEST_VALUE:
        raise InputError(
            f"a variable would range from {low:,} to {high:,}, past ±{_LARGEST_VALUE:,}",
            remedy="Count in a larger unit.",
        )
