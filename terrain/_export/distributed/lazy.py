"""A landscape as a lazy Dask array."""

import uuid
from functools import partial
from typing import Any

import numpy as np

from terrain._core.errors import InputError
from terrain._core.extras import require
from terrain._core.grid import Samples, Window
from terrain._core.parallel import using_threads
from terrain._export.distributed.serialisation import PortablePickle
from terrain._export.rounding import arithmetic
from terrain._scene.land import Land


def lazy_heights(land: Land, chunks: Any) -> Any:
    """Every chunk depends on one task, which runs the whole-map steps."""
    require("dask", "to_dask")
    import dask.array

    window = land.window
    try:
        heights, widths = dask.array.core.normalize_chunks(chunks, window.shape, dtype=np.float32)
    except (TypeError, ValueError, ZeroDivisionError):
        raise InputError(f"chunks: must be a number of samples or a pair of them, not {chunks!r}") from None
    token = uuid.uuid4().hex
    name, prepared = f"heights-{token}", f"landscape-{token}"
    graph: dict[Any, Any] = {prepared: (partial(_prepared, PortablePickle(land)),)}
    tops, lefts = np.cumsum((window.row, *heights)).tolist(), np.cumsum((window.column, *widths)).tolist()
    for i, rows in enumerate(heights):
        for j, columns in enumerate(widths):
            graph[name, i, j] = (partial(_chunk, Window(window.grid, tops[i], lefts[j], rows, columns)), prepared)
    return dask.array.Array(graph, name, (heights, widths), meta=np.empty((0, 0), np.float32))


def _prepared(land: PortablePickle) -> PortablePickle:
    _ = land.contents.surface
    return PortablePickle((land.contents, arithmetic()))


def _chunk(window: Window, prepared: PortablePickle) -> Samples:
    land, expected = prepared.contents
    if arithmetic() != expected:
        raise InputError("the workers round differently, which would leave seams; use one kind of processor and system")
    with using_threads(1):
        return land.heights(window)
