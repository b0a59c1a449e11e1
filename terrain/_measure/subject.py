"""What is measured: a surface, a profile or a measure, from a landscape, a file or an array."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from terrain._core.errors import InputError, located
from terrain._core.grid import Doubles, Window
from terrain._core.memory import require_memory
from terrain._maths.estimators.patches import MeasuredMap, finite
from terrain._scene.land import Land
from terrain._scene.scene import Scene

_BYTES_PER_SAMPLE = 130
_TABLES = (".csv", ".tsv")

Spacing = tuple[float, ...]


@dataclass(frozen=True)
class Subject:
    name: str
    kind: Literal["surface", "profile", "measure"]
    data: MeasuredMap | Doubles
    """A `MeasuredMap` for a surface."""
    spacing: Spacing | None
    """Metres between samples along each axis of the array, where they are known."""
    overview: Callable[[int], Doubles] | None = None
    """All of a surface, at about every so many samples."""
    land: Land | None = None

    @property
    def scene(self) -> Scene | None:
        return self.land.scene if self.land else None

    @classmethod
    def of_land(cls, land: Land, measure: bool | None = None) -> "Subject":
        name, whole, window = land.scene.source.name, _map_of(land), land.window
        if measure:
            require_memory(_BYTES_PER_SAMPLE * window.count, f"measuring {window.columns}x{window.rows} masses")
            return cls.of_array(whole.read(window), name, None, measure)

        def overview(step: int) -> Doubles:
            grid = land.grid
            coarse = grid.resampled(*(max(round((length - 1) / step), 1) + 1 for length in (grid.columns, grid.rows)))
            row, column = window.row // step, window.column // step
            rows, columns = (max(round((length - 1) / step), 1) + 1 for length in window.shape)
            return whole.read(
                Window(coarse, row, column, min(rows, coarse.rows - row), min(columns, coarse.columns - column))
            )

        return cls(name, "surface", whole, (land.grid.cell_north, land.grid.cell_size), overview, land)

    @classmethod
    def of_array(cls, array: ArrayLike, name: str, cell_size: Any = None, measure: bool | None = None) -> "Subject":
        values = _numbers(array)
        spacing = _spacing(cell_size, values.ndim)
        is_measure = _sums_to_one(values) if measure is None else measure
        if values.ndim == 2 and not is_measure:

            def overview(step: int) -> Doubles:
                return finite(values[::step, ::step])

            return cls(name, "surface", MeasuredMap.of_array(values), spacing, overview)
        needed = values.size * (32 if is_measure else _BYTES_PER_SAMPLE)
        require_memory(needed, f"measuring {values.size} samples", "measure a part of them")
        if is_measure and (values < 0).any():
            raise InputError(f"a measure has no negative mass, but this has {np.nanmin(values):g}")
        return cls(name, "measure" if is_measure else "profile", finite(values), None if is_measure else spacing)

    @classmethod
    def of_file(cls, path: Path, cell_size: Any = None, measure: bool | None = None) -> "Subject | None":
        """The profile or measure in a file; None for anything else, which is then opened as a landscape."""
        from terrain._measure.table import evenly_spaced, read_profile

        spacing = None
        if path.suffix.lower() in _TABLES or _is_text_table(path):
            values, spacing = read_profile(path)
        elif (array := _mapped_array(path)) is None:
            return None
        elif _is_section(array):
            with located(str(path)):
                values, spacing = evenly_spaced(finite(array[:, 0]), finite(array[:, 3]), path)
        elif array.squeeze().ndim == 1 or measure or (measure is None and array.ndim == 2 and _sums_to_one(array)):
            values = array
        else:
            return None
        with located(str(path)):
            return cls.of_array(values, path.stem, spacing if cell_size is None else cell_size, measure)


def _numbers(array: ArrayLike) -> np.ndarray:
    try:
        values = (
            np.ma.filled(array.astype(np.float64), np.nan)
            if isinstance(array, np.ma.MaskedArray)
            else np.asarray(array)
        )
    except ValueError:
        raise InputError("an array to measure must be a rectangle of numbers") from None
    if values.dtype.kind not in "biuf":
        raise InputError(f"an array to measure must hold real numbers, not {values.dtype}")
    if values.squeeze().ndim not in (1, 2) or values.size < 2:
        raise InputError(
            f"a profile has one axis and a surface two, of 2 samples or more; this has shape {values.shape}"
        )
    return values.squeeze()


def _spacing(cell_size: Any, dimensions: int) -> Spacing | None:
    """`cell_size` is one number or (east, north); arrays run north first."""
    if cell_size is None:
        return None
    try:
        metres = np.broadcast_to(np.asarray(cell_size, np.float64), dimensions)
    except (TypeError, ValueError):
        metres = np.zeros(1)
    if not (np.isfinite(metres) & (metres > 0)).all():
        raise InputError(f"cell_size: must be a positive number of metres, not {cell_size!r}")
    return tuple(metres[::-1].tolist())


def _sums_to_one(values: np.ndarray) -> bool:
    return bool(values.flat[0] <= 1 and values.min() >= 0 and abs(values.sum(dtype=np.float64) - 1) < 1e-4)


def _is_section(array: np.ndarray) -> bool:
    """Whether the columns are distance, x, y and elevation: no step on the map is longer than that in distance."""
    if array.ndim != 2 or array.shape[1] not in (4, 5) or array[0, 0] != 0 or len(array) < 2:
        return False
    steps = np.diff(array.astype(np.float64), axis=0)
    return bool((steps[:, 0] > 0).all() and np.isclose(np.median(np.hypot(*steps.T[1:3]) / steps[:, 0]), 1, 0.05))


def _mapped_array(path: Path) -> np.ndarray | None:
    """None also for a damaged file, which the reader of elevation files then explains."""
    if path.suffix.lower() != ".npy":
        return None
    try:
        array = np.lib.format.open_memmap(path, "r")
    except (OSError, ValueError, SyntaxError, EOFError):
        return None
    return array if array.dtype.kind in "biuf" and array.size else None


def _is_text_table(path: Path) -> bool:
    """ASCII grids also come as `.txt`, and begin with their size."""
    if path.suffix.lower() not in (".txt", ".dat"):
        return False
    try:
        with path.open("rb") as file:
            return b"ncols" not in file.read(2000).replace(b"\0", b"").lower()
    except OSError:
        return False


def _map_of(land: Land) -> MeasuredMap:
    has_voids = land.has("void")

    def read(window: Window) -> Doubles:
        heights = land.heights(window).astype(np.float64)
        if has_voids and (voids := land.by_product("void", window)) is not None:
            heights[voids > 0.5] = np.nan
        return heights

    return MeasuredMap(land.window, read)
