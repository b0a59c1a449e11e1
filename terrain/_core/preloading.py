"""Imports that a later step will need, done while a long kernel leaves the interpreter and the other cores free."""

import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module

from terrain._core.parallel import both, thread_count

_expected: list[str] = []


def expect(modules: Iterable[str]) -> None:
    _expected[:] = modules


def while_preloading(work: Callable[[], None]) -> None:
    """Do `work`, which must import nothing, and beside it import one of the expected modules."""
    module = next((name for name in _expected if name not in sys.modules), None)
    if module and thread_count() > 1:
        both(work, lambda: _load(module))
    else:
        work()


def _load(module: str) -> None:
    # A failure is reported by the step that needs it.
    with suppress(ImportError):
        import_module(module)
