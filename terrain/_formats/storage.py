"""How values are stored: as floats, as integer codes, or as colours."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from terrain._core.errors import InputError
from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.progress import Task

SampleType = Literal["uint8", "uint16", "int16", "float32"]

COLOUR_CODES = {"terrain-rgb": (-10000.0, 0.1), "terrarium": (-32768.0, 1 / 256)}
"""The metres of black, and of one step of the 24-bit number whose bytes are red, green and blue."""

_NODATA = (-9999.0, -99999.0, -9999999.0, -1e9)


@dataclass(frozen=True)
class Storage:
    sample_type: str = "float32"
    encoding: str | None = None
    byte_order: str | None = None
    """None where the format settles it."""
    south_first: bool = False
    """The last row comes first, as Unity reads raw files."""
    as_rgb: bool = False
    """One channel is repeated as red, green and blue, as Godot reads EXR."""


def to_codes(values: Samples, limits: tuple[float, float], sample_type: str) -> NDArray[Any]:
    """The nearest codes, with 0 at the lower limit and the type's highest at the upper."""
    low, high = limits
    top = np.iinfo(sample_type).max
    scaled = np.subtract(values, low, dtype=np.float64)
    scaled *= top / (high - low) if high > low else 0
    scaled += 0.5
    return np.clip(scaled, 0, top, out=scaled).astype(sample_type)


def to_colours(heights: Samples, encoding: str) -> NDArray[np.uint8]:
    black, step = COLOUR_CODES[encoding]
    codes = np.rint(np.subtract(heights, black, dtype=np.float64) / step)
    if codes.min() < 0 or codes.max() >= 1 << 24:
        worst = heights.min() if codes.min() < 0 else heights.max()
        raise InputError(f"{encoding} holds {black:.0f} to {black + step * 2**24:.0f} m, not {worst:.1f} m")
    whole = codes.astype(np.uint32)
    return np.stack([(whole >> shift).astype(np.uint8) for shift in (16, 8, 0)], axis=-1)


def from_colours(colours: NDArray[Any], encoding: str) -> Samples:
    black, step = COLOUR_CODES[encoding]
    codes = (colours[..., 0] * 256.0 + colours[..., 1]) * 256.0 + colours[..., 2]
    return ((codes + black / step) * step).astype(np.float32)


def nodata_value(layer: Layer) -> float | None:
    """A value below all of the layer's, if it has voids."""
    if layer.voids is None:
        return None
    return next((value for value in _NODATA if value < layer.limits()[0] - 1), _NODATA[-1])


def with_voids(layer: Layer, window: Window, values: Samples, nodata: float | None) -> Samples:
    if layer.voids is None or nodata is None:
        return values
    voids = layer.voids(window) > 0.5
    return np.where(voids if values.ndim == 2 else voids[..., None], np.float32(nodata), values)


def row_chunks(values: NDArray[Any], samples: int = 1 << 17) -> list[slice]:
    """Runs of rows that stay in cache. They never depend on the thread count, so neither do a file's bytes."""
    rows = max(samples // values[0].size, 1)
    return [slice(row, row + rows) for row in range(0, len(values), rows)]


def blocks(layer: Layer, rows: int, columns: int) -> Iterator[tuple[Window, Samples]]:
    """`Layer.bands` for formats that are made of blocks of a fixed size."""
    with Task(f"Writing {layer.name}", layer.window.count) as task:
        for block in layer.window.blocks(rows, columns):
            yield block, layer.read(block)
            task.advance(block.count)
