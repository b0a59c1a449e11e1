"""Each thread's latest results, so that a surface is computed once for a window however often it is read."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

from terrain._core.grid import Samples, Window

_BUDGET = 24 << 20
"""Bytes on each shelf. A step reads the ones just below it, so the most recent results are the ones wanted."""
_ALWAYS_KEPT = 4
_RECENT = 6
_SMALL = 48**2
_OVERHEAD = 512


class _Shelf:
    def __init__(self) -> None:
        self.results: OrderedDict[Hashable, tuple[Window, Samples | None]] = OrderedDict()
        self.size = 0

    def keep(self, key: Hashable, window: Window, values: Samples | None) -> None:
        if key in self.results:
            self.size -= _cost(self.results.pop(key)[1])
        self.results[key] = window, values
        self.size += _cost(values)
        while self.size > _BUDGET and len(self.results) > _ALWAYS_KEPT:
            self.size -= _cost(self.results.popitem(last=False)[1][1])


class _Thread(threading.local):
    def __init__(self) -> None:
        # A build never returns to a block that it has left, but probes come back to the same small windows.
        self.shelves = _Shelf(), _Shelf()


_thread = _Thread()


def cached(what: Hashable, window: Window, compute: Callable[[Window], Samples | None]) -> Samples | None:
    """`compute(window)`, or a part of what this thread last computed for `what` on the same grid."""
    latest, probes = _thread.shelves
    places: list[tuple[_Shelf, Hashable]] = [(latest, (what, window.grid))]
    if window.count <= _SMALL:
        places.append((probes, (what, window)))
    for shelf, key in places:
        if (held := shelf.results.get(key)) and held[0].contains(window):
            shelf.results.move_to_end(key)
            return None if held[1] is None else held[1][window.within(held[0])]
    values = compute(window)
    for shelf, key in places:
        shelf.keep(key, window, values)
    return values


def remember(what: Hashable, window: Window, values: Samples) -> None:
    """Spare `cached` the computing of these values."""
    _thread.shelves[0].keep((what, window.grid), window, values)


def forget() -> None:
    """All that this thread holds. A thread that outlives its work would keep that work's surfaces alive."""
    _thread.shelves = _Shelf(), _Shelf()


def recent(what: Hashable) -> list[tuple[Window, Samples | None]]:
    """What `remember_recent` was last given for `what`, newest first."""
    results = _thread.shelves[0].results
    return [held for age in range(_RECENT) if (held := results.get((what, age)))]


def remember_recent(what: Hashable, window: Window, values: Samples | None) -> None:
    """Where `remember` keeps one window, this keeps several."""
    for age, held in reversed(list(enumerate([(window, values), *recent(what)][:_RECENT]))):
        _thread.shelves[0].keep((what, age), *held)


def shelves() -> tuple[_Shelf, _Shelf]:
    return _thread.shelves


def take_over(others: tuple[_Shelf, _Shelf]) -> None:
    """Go on with the `shelves` of a thread that waits for this one."""
    _thread.shelves = others


def _cost(values: Samples | None) -> int:
    return _OVERHEAD + (0 if values is None else values.nbytes)
