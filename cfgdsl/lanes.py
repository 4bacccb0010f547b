"""A few numbers side by side, which a kernel holds in one register and works on at once.

LLVM makes such code by itself only of long loops. Each function says in NumPy what it does, and
the one below it says the same to LLVM, which suits it to the processor.
"""

import functools
from collections.abc import Callable
from typing import Any, NewType

import numpy as np
from llvmlite import ir
from numba import extending, types

from cfgdsl.arrays import Floats

LANES = 4
Lanes = NewType("Lanes", Floats)


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_TYPE, _VECTOR = _LanesType("lanes"), ir.VectorType(ir.DoubleType(), LANES)
extending.register_model(_LanesType)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR)
)


def _emits(function: Callable[..., Any], result: Any, *kinds: Any) -> Callable[[Any], None]:
    """Let kernels call the function with arguments of these kinds."""

    @functools.wraps(function)  # for its signature
    def typer(*_: Any) -> Any:
        return result

    extending.type_callable(function)(lambda _context: typer)
    return extending.lower_builtin(function, *kinds)  # type: ignore[no-any-return]


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if (signature.args[0].dtype, signature.args[0].layout) != (types.float64, "C"):
        raise TypeError("lanes lie in a contiguous array of floats")
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    at = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(array.data, [at]), _VECTOR.as_pointer())


def load(values: Floats, at: int) -> Lanes:
    """The array must reach far enough: nothing checks."""
    return Lanes(values[at : at + LANES].copy())


@_emits(load, _TYPE, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=8)


def store(values: Floats, at: int, lanes: Lanes) -> None:
    values[at : at + LANES] = lanes


@_emits(store, types.none, types.Array, types.Integer, _TYPE)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
    return context.get_dummy_value()


def add(first: Lanes, second: Lanes) -> Lanes:
    return Lanes(first + second)


@_emits(add, _TYPE, _TYPE, _TYPE)
def _add(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.fadd(*arguments)


def lesser(first: Lanes, second: Lanes) -> Lanes:
    return Lanes(np.where(first < second, first, second))


@_emits(lesser, _TYPE, _TYPE, _TYPE)
def _lesser(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", *arguments), *arguments)
