"""Modules and kernels that later work needs, loaded while a long kernel leaves the interpreter and a core free."""

import os
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from terrain._core.jit import load_next_kernel
from terrain._core.parallel import thread_count

_expected: deque[str] = deque()
_loading = threading.Lock()
if hasattr(os, "register_at_fork"):
    # A forked child would inherit the locks of an import that nobody finishes.
    os.register_at_fork(before=_loading.acquire, after_in_parent=_loading.release, after_in_child=_loading.release)


def expect(*modules: str) -> None:
    """These will be needed, and sooner than those expected so far."""
    _expected.extendleft(name for name in reversed(modules) if name not in _expected)


@contextmanager
def preloading() -> Iterator[None]:
    """What is being loaded when the block ends is finished without holding the caller up."""
    ended = threading.Event()
    if thread_count() > 1:
        threading.Thread(target=_load, args=(ended,)).start()
    try:
        yield
    finally:
        ended.set()


def _load(ended: threading.Event) -> None:
    # A failure is reported by the work that needs it.
    with _loading, suppress(Exception):
        while not ended.is_set():
            if _expected:
                import_module(_expected.popleft())
            elif not load_next_kernel():
                return
