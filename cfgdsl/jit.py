"""How kernels are compiled. This imports Numba, so only modules with kernels import it."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

from cfgdsl import stopwatch

with stopwatch.paused():
    import numba
    from numba.core import event
    from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk.

    Numba checks only the kernel's own file for changes: after editing a kernel that is called
    from another file, delete the `__pycache__` folders.
    """
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """Compile into the kernels that call it. A real call would count references to each array."""
    return cast(Function, register_jitable(forceinline=True, error_model="numpy")(function))


class _PauseWhileLoading(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        stopwatch.pause()

    def on_end(self, _: object) -> None:
        stopwatch.resume()


class _AnnounceCompiling(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, compiling: Any) -> None:
        if not self.announced and compiling.data["dispatcher"].__module__.startswith("cfgdsl."):
            self.announced = True
            logging.getLogger("cfgdsl").warning(
                "Compiling the solver for this machine; later runs start at once."
            )

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compiler_lock", _PauseWhileLoading())
event.register("numba:compile", _AnnounceCompiling())
