"""How kernels are compiled: serial, without the GIL, and cached on disk.

Threads come from `parallel`, one level above, because Numba's own pool aborts when two threads enter it.
`fastmath` is off: it lets a vector loop and its remainder round differently, and tiles would then disagree.
"""

import os
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from terrain._core import progress
from terrain._core.errors import InputError
from terrain._core.kernels.disk_cache import compiled_with_cache

Function = TypeVar("Function", bound=Callable[..., Any])

if os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0"):
    raise InputError("NUMBA_DISABLE_JIT: Terrain's kernels cannot run uncompiled; unset this variable")


def kernel(function: Function) -> Function:
    """Compile a loop that Python or another kernel calls."""
    return compiled_with_cache(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a helper that only kernels call."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(nogil=True, error_model="numpy", forceinline=True, **options)(function)


class _CompilationNotice(event.Listener):
    """Shows progress while Numba compiles. Its lock lets one thread in at a time, and calls nest."""

    def __init__(self) -> None:
        self._depth = 0
        self._task = progress.Task("Compiling (first run only)")

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._task.__enter__()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._task.__exit__()


event.register("numba:compile", _CompilationNotice())
