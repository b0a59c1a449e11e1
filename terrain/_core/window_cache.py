"""Each thread's latest results, so that a surface is computed once for a window however often it is read."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

from terrain._core.grid import Samples, Window

_BUDGET = 24 << 20
"""Bytes on each shelf. A step reads the ones just below it, so the most recent results are the ones wanted."""
_ALWAYS_KEPT = 4
_SMALL = 48**2
_OVERHEAD = 512


class _Cache(threading.local):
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


# A build never returns to a block that it has left, but probes come back to the same small windows.
_latest, _probes = _Cache(), _Cache()


def cached(what: Hashable, window: Window, compute: Callable[[Window], Samples | None]) -> Samples | None:
    """`compute(window)`, or a part of what this thread last computed for `what` on the same grid."""
    places: list[tuple[_Cache, Hashable]] = [(_latest, (what, window.grid))]
    if window.count <= _SMALL:
        places.append((_probes, (what, window)))
    for shelf, key in places:
        if (held := shelf.results.get(key)) and held[0].contains(window):
            shelf.results.move_to_end(key)
            return None if held[1] is None else held[1][window.within(held[0])]
    values = compute(window)
    for shelf, key in places:
        shelf.keep(key, window, values)
    return values


def _cost(values: Samples | None) -> int:
    return _OVERHEAD + (0 if values is None else values.nbytes)
