"""Linear expressions and conditions, written with Python's operators."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, NoReturn

from cfgdsl.errors import InputError
from cfgdsl.model.origins import origin_of
from cfgdsl.model.space import Space
from cfgdsl.model.sums import Exact, Number, Sum, combine, exact, is_number, make_terms


class Bounds(NamedTuple):
    """low <= total <= high, where None is no bound."""

    total: Sum
    low: Exact | None
    high: Exact | None


def refuse_truth_value() -> NoReturn:
    raise InputError(
        "an expression over variables is neither true nor false until the model is solved",
        remedy="Write e.between(a, b) for a <= e <= b; & | ~ for and, or, not; x.among([...]) "
        "for `in`; model.largest and model.least for max and min; and result[x] for a value.",
    )


class Expression:
    """A weighted sum of integer variables and conditions, plus a constant."""

    __slots__ = ("_parts", "_space", "_sum")
    __array_ufunc__ = None  # so that NumPy's numbers leave the operators to us

    def __init__(
        self,
        space: Space,
        total: Sum | None = None,
        parts: Sequence[tuple[Exact, Expression | Sum]] = (),
    ) -> None:
        self._space = space
        self._sum = total
        # Adding only links the operands, which keeps sum() over many expressions linear.
        self._parts = parts

    def _total(self) -> Sum:
        if self._sum is None:
            self._sum = self._compute()
        return self._sum

    def _compute(self) -> Sum:
        leaves: list[tuple[Exact, Sum]] = []
        pending = list(self._parts)
        while pending:
            factor, part = pending.pop()
            if isinstance(part, Sum):
                leaves.append((factor, part))
            elif part._sum is None and part._parts:
                pending += [(factor * inner, each) for inner, each in part._parts]
            else:
                leaves.append((factor, part._total()))
        return combine(leaves[::-1])

    def _operand(self) -> Expression:
        """Itself, if it can take part in arithmetic."""
        return self

    def _plus(self, own: int, sign: int, other: object) -> Expression:
        parts = [(own, self._operand()), (sign, as_expression(self._space, other))]
        return Expression(self._space, parts=parts)

    def __add__(self, other: Expression | Number) -> Expression:
        return self._plus(1, 1, other)

    def __radd__(self, other: Number) -> Expression:
        return self._plus(1, 1, other)

    def __sub__(self, other: Expression | Number) -> Expression:
        return self._plus(1, -1, other)

    def __rsub__(self, other: Number) -> Expression:
        return self._plus(-1, 1, other)

    def __mul__(self, factor: Number) -> Expression:
        if isinstance(factor, Expression):
            raise InputError(
                "a product of two expressions is not linear",
                remedy="Write a & b for two conditions, or use add_table.",
            )
        return Expression(self._space, parts=[(exact(factor), self._operand())])

    def __rmul__(self, factor: Number) -> Expression:
        return self * factor

    def __truediv__(self, divisor: Number) -> Expression:
        if not is_number(divisor) or divisor == 0:
            raise InputError("an expression can be divided only by a number other than 0")
        return self * (1 / Fraction(exact(divisor)))

    def _refuse_nonlinear(self, _: object) -> NoReturn:
        raise InputError(
            "%, // and ** are not linear",
            remedy="List the values with x.among([...]), or tie a new variable with add_table.",
        )

    __mod__ = __floordiv__ = __pow__ = _refuse_nonlinear

    def __neg__(self) -> Expression:
        return self * -1

    def __abs__(self) -> Expression:
        sums = [self._operand()._total(), (-self)._total()]
        return Expression(self._space, self._space.extremum(sums, True, origin_of(None, "abs")))

    def between(self, low: Number | None, high: Number | None) -> Condition:
        """low <= self <= high, where None is no bound."""
        least = None if low is None or low == -math.inf else exact(low, "a bound")
        most = None if high is None or high == math.inf else exact(high, "a bound")
        return Comparison(self._space, Bounds(self._operand()._total(), least, most))

    def _against(self, other: object) -> tuple[Sum, Exact]:
        """A sum and a number that compare as this and `other` do."""
        if is_number(other):
            return self._operand()._total(), exact(other, "a bound")
        return self._plus(1, -1, other)._total(), 0

    def __le__(self, other: Expression | Number) -> Condition:
        total, most = self._against(other)
        return Comparison(self._space, Bounds(total, None, most))

    def __lt__(self, other: Expression | Number) -> Condition:
        total, limit = self._against(other)
        most = Fraction(math.ceil(limit * total.denominator) - 1, total.denominator)
        return Comparison(self._space, Bounds(total, None, most))

    def __ge__(self, other: Expression | Number) -> Condition:
        total, least = self._against(other)
        return Comparison(self._space, Bounds(total, least, None))

    def __gt__(self, other: Expression | Number) -> Condition:
        total, limit = self._against(other)
        least = Fraction(math.floor(limit * total.denominator) + 1, total.denominator)
        return Comparison(self._space, Bounds(total, least, None))

    def __eq__(self, other: object) -> Condition:  # type: ignore[override]
        total, value = self._against(other)
        return Comparison(self._space, Bounds(total, value, value))

    def __ne__(self, other: object) -> Condition:  # type: ignore[override]
        return ~(self == other)

    def __bool__(self) -> bool:
        refuse_truth_value()

    def __repr__(self) -> str:
        return f"<cfgdsl {'condition' if isinstance(self, Condition) else 'expression'}>"


class Condition(Expression):
    """Something that holds or not: a constraint for `Model.add`, and 1 or 0 inside a sum."""

    __slots__ = ()

    def _requirements(self) -> list[Bounds]:
        """Bounds that all hold just when this does."""
        return [Bounds(self._total(), 1, None)]

    def __invert__(self) -> Condition:
        return Condition(self._space, parts=[(1, Sum(constant=1)), (-1, self)])

    def __and__(self, other: Condition) -> Condition:
        return _Junction(self, other, every=True)

    def __or__(self, other: Condition) -> Condition:
        return _Junction(self, other, every=False)

    def __xor__(self, other: Condition) -> Condition:
        return (self | other) & (self + other <= 1)

    def implies(self, other: Condition) -> Condition:
        return ~self | other


class Comparison(Condition):
    """Bounds on a sum. Only its use inside another sum defines a variable for it."""

    __slots__ = ("_bounds",)

    def __init__(self, space: Space, bounds: Bounds, indicator: Sum | None = None) -> None:
        super().__init__(space, indicator)
        self._bounds = bounds

    def _requirements(self) -> list[Bounds]:
        return [self._bounds]

    def _compute(self) -> Sum:
        return _indicator(self._space, self._bounds)


class _Junction(Condition):
    """All, or any, of some conditions. `a | b | c` is one junction of three."""

    __slots__ = ("_every", "_members")

    def __init__(self, first: Condition, second: Condition, every: bool) -> None:
        if not isinstance(second, Condition):
            raise InputError(
                f"& and | join conditions, and {second!r} is not one",
                remedy="Put each comparison in brackets: (x == 1) | (y == 2).",
            )
        check_owner(first._space, second._space)
        super().__init__(first._space)
        self._every: bool = every
        self._members: list[Condition] = []
        for each in first, second:
            if isinstance(each, _Junction) and each._every == every:
                self._members += each._members
            else:
                self._members.append(each)

    def _requirements(self) -> list[Bounds]:
        if self._every:
            return [bounds for member in self._members for bounds in member._requirements()]
        return [Bounds(total_of(self._space, self._members), 1, None)]

    def _compute(self) -> Sum:
        members = [~member for member in self._members] if self._every else self._members
        count = total_of(self._space, members)
        some = self._space.any_of(count, origin_of(None, "any_of"))
        some = some or _indicator(self._space, Bounds(count, 1, None))
        return combine([(1, Sum(constant=1)), (-1, some)]) if self._every else some


def _indicator(space: Space, bounds: Bounds) -> Sum:
    """1 if the bounds hold and 0 if not: whether the distance from them is 0."""
    one = Sum(constant=1)
    distances = [Sum()]
    if bounds.low is not None:
        distances.append(combine([(bounds.low, one), (-1, bounds.total)]))
    if bounds.high is not None:
        distances.append(combine([(1, bounds.total), (-bounds.high, one)]))
    distance = space.extremum(distances, True, origin_of(None, "comparison"))
    if not len(distance.terms.variables):
        return Sum(constant=int(distance.constant == 0))
    target = int(distance.terms.variables[0])
    return Sum(make_terms([target], [0], [1])) if 0 in space.domains[target] else Sum()


def as_expression(space: Space, item: object) -> Expression:
    """An expression of this model, from one or from a number."""
    if isinstance(item, Expression):
        check_owner(space, item._space)
        return item._operand()
    if not is_number(item):
        raise InputError(
            f"expected a number or an expression, not {item!r}",
            remedy="Turn an array into an expression with .sum() or .count(value).",
        )
    number = exact(item)
    return Expression(space, Sum(constant=number.numerator, denominator=number.denominator))


def total_of(space: Space, items: Iterable[object]) -> Sum:
    return Expression(space, parts=[(1, as_expression(space, item)) for item in items])._total()


def check_owner(space: Space, owner: Space) -> None:
    if owner is not space:
        raise InputError("these variables belong to another model")
