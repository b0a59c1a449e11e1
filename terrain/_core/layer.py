"""What raster writers write: heights or a map, read piece by piece."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from terrain._core.grid import Samples, Window
from terrain._core.progress import Task
from terrain._core.surface import Reader


@dataclass(frozen=True)
class Layer:
    name: str
    """`height`, or the name of a map."""
    window: Window
    """The samples to write. `window.place` and `window.grid` give their position and scale."""
    read: Reader
    """Finite float32 values on any part of `window`: [rows, columns], or [rows, columns, channels]."""
    limits: Callable[[], tuple[float, float]]
    """The values of the lowest and highest integer code: one range for all tiles of a world."""
    unit: str = "m"
    channels: int = 1
    bits: int = 16
    """The depth to use in integer formats: 8 for colours and weights."""
    voids: Reader | None = None
    """1 where the source had no data and `read` gives a filled-in value."""
    extremes: Callable[[], tuple[float, float]] | None = None
    """The lowest and highest value in `window`, where `limits` would cost a pass over the whole world."""
    made_by: Callable[[], dict[str, Any]] = dict
    """The model or scene, the seed and the version, for the sidecar."""
    channel_names: tuple[str, ...] = ()
    """Where the channels hold different things."""
    classes: tuple[str, ...] = ()
    """The name of each whole value from 0, in a map of classes."""

    def bands(self) -> Iterator[tuple[Window, Samples]]:
        """Full-width pieces, north first, each small enough to hold."""
        with Task(f"Writing {self.name}", self.window.rows) as task:
            for band in self.window.bands():
                yield band, self.read(band)
                task.advance(band.rows)
