"""How kernels are compiled. This imports Numba, so only modules with kernels import it."""

import functools
import inspect
import logging
import os
import pickle
import sys
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from cfgdsl import cache, stopwatch

with stopwatch.paused():
    import llvmlite
    import numba
    import numpy as np
    from numba.core import caching, compiler, event, serialize
    from numba.core.runtime import rtsys
    from numba.extending import register_jitable

    from cfgdsl.compiling import Compiler
    from cfgdsl.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILING = "Compiling the solver for this machine, once. This takes 10 to 40 seconds."
_NOT_KEPT = (
    "The compiled solver cannot be kept, so every run compiles it again. "
    f"To keep it, set {cache.VARIABLE} to a folder that you can write and other users cannot."
)
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_TOOLCHAIN = (
    *(sys.version, numba.__version__, llvmlite.__version__, np.__version__),
    cache.source_digest(__file__),
    cache.source_digest(inspect.getfile(Compiler)),
)
_SETTINGS_OF_NO_EFFECT = (cache.VARIABLE, "NUMBA_DEBUG_CACHE", "NUMBA_NUM_THREADS")
_TYPES: dict[Hashable, Any] = {}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep on disk until anything that it is built from changes."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array and returns none, and so need count no references.

    With tuples of many arrays, counting is much of the time that it takes to compile and to run.
    """
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(nogil=True, pipeline_class=Compiler, **_OPTIONS, **options)(function)
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        dispatcher._cache = _KernelCache(function)
        # No kernel needs another package's extensions, which Numba would seek in all of them.
        dispatcher._compilation_chain_init_hook = lambda: None
        dispatcher.typeof_pyval = _type_of
    return cast(Function, dispatcher)


def _type_of(value: Any) -> Any:
    """Numba works out each array's type anew for each kernel, which is much of a short solve."""
    if (kind := _kind_of(value)) not in _TYPES:
        _TYPES[kind] = (
            numba.types.BaseTuple.from_types([*map(_type_of, value)], type(value))
            if isinstance(value, tuple)
            else numba.typeof(value)
        )
    return _TYPES[kind]


def _kind_of(value: Any) -> Hashable:
    if isinstance(value, tuple):
        return type(value), *map(_kind_of, value)
    if type(value) is np.ndarray:
        return value.dtype, value.ndim, value.flags.num
    return float if type(value) is float else cast(Hashable, numba.typeof(value))


def inlined(function: Function) -> Function:
    """Compile into the kernels that call it. A real call would count references to each array."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def vectorised(function: Function) -> Function:
    """Inlined, and free to add in any order, so that a loop can take several numbers at a time."""
    fastmath = {"reassoc", "contract"}
    return cast(
        Function, register_jitable(forceinline=True, fastmath=fastmath, **_OPTIONS)(function)
    )


class _KernelCache(caching.NullCache):  # type: ignore[misc]
    """In place of Numba's own, which goes stale, trusts any folder and fails without one."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        saved = cache.load(*self._entry(signature, context))
        if saved is None:
            _say_once(_COMPILING)
            return None
        # Finished code needs only the runtime, not all of Numba's implementations.
        rtsys.initialize(context)
        return compiler.CompileResult._rebuild(context, *pickle.loads(saved))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # it holds addresses in this process
            return
        content = serialize.dumps(compiled._reduce())
        if not cache.store(*self._entry(signature, compiled.target_context), content):
            _say_once(_NOT_KEPT)

    def _entry(self, signature: Any, context: Any) -> tuple[str, str]:
        """A name, which a later version of the kernel takes over, and a stamp."""
        machine = context.codegen().magic_tuple(), sys.implementation.cache_tag
        settings = sorted(
            (name, value)
            for name, value in os.environ.items()
            if name.startswith("NUMBA_") and name not in _SETTINGS_OF_NO_EFFECT
        )
        function = self._function
        variant = cache.digest(function.__module__, str(signature), machine, settings)
        stamp = cache.digest(_TOOLCHAIN, fingerprint(function, signature))
        return f"{function.__name__}.{variant}.kernel", stamp


@functools.cache
def _say_once(message: str) -> None:
    logging.getLogger("cfgdsl").warning(message)


class _PauseWhileLoading(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        stopwatch.pause()

    def on_end(self, _: object) -> None:
        stopwatch.resume()


event.register("numba:compiler_lock", _PauseWhileLoading())
