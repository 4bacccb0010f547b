"""Linear sums in exact arithmetic: whole weights over one denominator."""

import math
import numbers
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cfgdsl.errors import InputError
from cfgdsl.model.problem import ITSELF, Terms

Number = int | float | Fraction | Decimal
Exact = int | Fraction

# Linear programs are solved in doubles, which hold whole numbers exactly up to here.
LARGEST_SUM = 2**53
_LARGEST_DENOMINATOR = 10**6

NO_TERMS = Terms(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.int64))


class Sum(NamedTuple):
    """(terms + constant) / denominator"""

    terms: Terms = NO_TERMS
    constant: int = 0
    denominator: int = 1


def is_number(value: object) -> bool:
    return isinstance(value, int | numbers.Real | Decimal | np.bool_)


def exact(number: object, what: str = "a coefficient") -> Exact:
    """The number that was meant: 0.1 is one tenth."""
    if isinstance(number, int | np.integer | np.bool_):
        return int(number)
    if isinstance(number, Fraction):
        return number
    if not isinstance(number, float | np.floating | Decimal) or not math.isfinite(number):
        raise InputError(f"{what} must be a finite number, not {number!r}")
    meant = Fraction(str(number)).limit_denominator(_LARGEST_DENOMINATOR)
    if not math.isclose(meant, number, rel_tol=1e-14):
        raise InputError(f"{number} has too many decimals", remedy="Round it to six or fewer.")
    return meant


def check_size(amount: float) -> None:
    if amount >= LARGEST_SUM:
        raise InputError(
            "a sum can pass 2^53 once its decimals are scaled to whole numbers",
            remedy="Use smaller weights or domains, or round the weights to fewer decimals.",
        )


def make_terms(variables: ArrayLike, values: ArrayLike, weights: ArrayLike) -> Terms:
    """Terms in order of variable and value, with repeats added up and zeros dropped."""
    terms = Terms(
        np.asarray(variables, np.int32), np.asarray(values, np.int32), np.asarray(weights, np.int64)
    )
    keys = (terms.variables.astype(np.int64) << 32) + terms.values
    if (keys[1:] <= keys[:-1]).any():
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        totals = np.zeros(len(first), np.int64)
        np.add.at(totals, group, terms.weights)
        terms = Terms(terms.variables[first], terms.values[first], totals)
    if terms.weights.all():
        return terms
    kept = terms.weights != 0
    return Terms(terms.variables[kept], terms.values[kept], terms.weights[kept])


def scaled(terms: Terms, factor: Exact) -> Terms:
    """The terms times a factor that leaves every weight whole."""
    if factor == 1 or not len(terms.weights):
        return terms
    if factor == 0:
        return NO_TERMS
    check_size(int(abs(terms.weights).max()) * abs(factor.numerator) // factor.denominator)
    return terms._replace(weights=terms.weights // factor.denominator * factor.numerator)


def common_factor(terms: Terms, *others: int) -> int:
    return math.gcd(int(np.gcd.reduce(terms.weights)), *others) or 1


def combine(parts: Sequence[tuple[Exact, Sum]]) -> Sum:
    """The sum of factor * part."""
    denominator = math.lcm(*{factor.denominator * part.denominator for factor, part in parts})
    constant = 0
    pieces = []
    for factor, part in parts:
        whole = factor.numerator * (denominator // (factor.denominator * part.denominator))
        constant += whole * part.constant
        if len(part.terms.weights):
            pieces.append(scaled(part.terms, whole))
    if len(pieces) > 1:
        pieces = [make_terms(*map(np.concatenate, zip(*pieces, strict=True)))]
    return Sum(pieces[0] if pieces else NO_TERMS, constant, denominator)


def extent(terms: Terms, domains: Sequence[Sequence[int]]) -> tuple[int, int]:
    """A lower and an upper bound on the terms."""
    low = high = 0
    itself = terms.values == ITSELF
    for variable, weight in zip(
        terms.variables[itself].tolist(), terms.weights[itself].tolist(), strict=True
    ):
        ends = weight * domains[variable][0], weight * domains[variable][-1]
        low, high = low + min(ends), high + max(ends)
    variables, weights = terms.variables[~itself], terms.weights[~itself]
    if len(variables):
        # A variable takes one value, so at most one of its terms counts.
        firsts = np.flatnonzero(np.concatenate(([True], variables[1:] != variables[:-1])))
        low += int(np.minimum(np.minimum.reduceat(weights, firsts), 0).sum(dtype=np.float64))
        high += int(np.maximum(np.maximum.reduceat(weights, firsts), 0).sum(dtype=np.float64))
    return low, high


def magnitude(terms: Terms, domains: Sequence[Sequence[int]]) -> int:
    """No assignment takes the terms further from 0."""
    if (terms.values == ITSELF).any():
        low, high = extent(terms, domains)
        return max(-low, high)
    return int(abs(terms.weights).sum(dtype=np.float64))
