"""How kernels are compiled: serial, without the GIL, and cached on disk.

Threads come from `parallel`, one level above, because Numba's own pool aborts when two threads enter it.
`fastmath` is off: it lets a vector loop and its remainder round differently, and tiles would then disagree.
"""

import gc
from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import event

from terrain._core import progress
from terrain._core.numba_tuning import HelperCompiler, KernelCompiler, QuickCache

Function = TypeVar("Function", bound=Callable[..., Any])

_not_loaded: deque[Any] = deque()


def kernel(function: Function) -> Function:
    """Compile a loop that Python or another kernel calls."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=KernelCompiler)(
        function
    )
    try:
        compiled._cache = QuickCache(function)
    except RuntimeError:
        # No folder is writable, so each run compiles afresh.
        return compiled
    _not_loaded.append(compiled)
    return compiled


def load_next_kernel() -> bool:
    """Load one more of the declared kernels from the disk, if it is there. False once all have had their turn."""
    if not _not_loaded:
        return False
    compiled = _not_loaded.popleft()
    for signature in compiled._cache.signatures(compiled.targetctx):
        compiled.compile(signature)
    return True


def inlined(function: Function, **options: bool) -> Function:
    """Compile scalar mathematics that only kernels call."""
    return numba.njit(
        nogil=True,
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        pipeline_class=HelperCompiler,
        **options,
    )(function)


def borrowing(function: Function) -> Function:
    """`inlined`, without counting references to the arrays it is given. It must neither make nor return one."""
    return inlined(function, _nrt=False)


class _CompilationNotice(event.Listener):
    """Shows progress while Numba compiles. Its lock lets one thread in at a time, and calls nest."""

    def __init__(self) -> None:
        self._depth, self._collecting = 0, False
        self._task = progress.Task("Compiling (first run only)")

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._task.__enter__()
            # Searching the compiler's many objects for garbage can wait until it is done.
            self._collecting = gc.isenabled()
            gc.disable()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._task.__exit__()
            if self._collecting:
                gc.enable()


event.register("numba:compile", _CompilationNotice())
