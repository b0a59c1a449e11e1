"""A cross-section, and the files that it is saved as."""

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.errors import InputError, warn
from terrain._core.files.overwrite_policy import refuse_overwriting
from terrain._core.files.staging import check_writable, staged
from terrain._core.grid import Doubles, Samples
from terrain._core.parallel import thread_count, using_threads
from terrain._measure.section import sampling
from terrain._measure.section.line import Line
from terrain._scene.land import Land

_TABLES = (".csv", ".npy")
_PLOTS = (".png", ".svg")
_COLUMNS = ("distance", "x", "y", "elevation")


def section(land: Land, points: Iterable[Any], spacing: float | None = None) -> "Section":
    """Check a cut through these (x, y) points. Nothing is computed until it is used."""
    return Section(land, Line.through(land.window, points, spacing, land.corner))


class Section:
    """The land along a line. Each attribute is an array with one value for each point of the cut."""

    def __init__(self, land: Land, line: Line) -> None:
        self._land = land
        self._line = line
        self._threads = thread_count()

    @property
    def distance(self) -> Doubles:
        """Metres along the cut, measured on the map."""
        return self._line.distance

    @property
    def x(self) -> Doubles:
        """Metres east of the south-west corner."""
        return self._line.x + self._land.corner[0]

    @property
    def y(self) -> Doubles:
        """Metres north of the south-west corner."""
        return self._line.y + self._land.corner[1]

    @cached_property
    def elevation(self) -> Samples:
        """Metres, interpolated bilinearly; NaN where a file had no data."""
        with using_threads(self._threads):
            heights = sampling.elevation(self._land, self._line)
        if voids := int(np.isnan(heights).sum()):
            warn(f"{voids} of the cut's {len(heights)} points lie where the file has no data; their elevation is nan")
        return heights

    @cached_property
    def exponent(self) -> Samples:
        """The Hölder exponent measured on the ground around each point; NaN where that is flat."""
        with using_threads(self._threads):
            return sampling.measured_exponent(self._land, self._line)

    def save(self, path: str | os.PathLike[str], *, exponent: bool = False) -> None:
        """Write a table (.csv, .npy) or a plot (.png, .svg). `exponent` gives a table that fifth column."""
        path = Path(path)
        check_output(self._land, path)
        suffix = path.suffix.lower()
        names = [*_COLUMNS, "exponent"] if exponent else _COLUMNS
        with using_threads(self._threads), staged(path) as temporary:
            if suffix in _PLOTS:
                from terrain._measure.section.plot import write_plot

                write_plot(temporary, suffix[1:], self._land, self._line, self.elevation, self.exponent)
            else:
                _write_table(temporary, suffix, {name: getattr(self, name) for name in names})

    def __repr__(self) -> str:
        return f"<Section: {len(self.distance)} points over {self.distance[-1]:.6g} m>"


def check_output(land: Land, path: Path) -> None:
    if path.suffix.lower() not in _TABLES + _PLOTS:
        raise InputError(f"{path}: a section is written as {', '.join(_TABLES + _PLOTS)}")
    refuse_overwriting(land.scene.input_files(), [path])
    check_writable(path)


def _write_table(path: Path, suffix: str, columns: dict[str, np.ndarray]) -> None:
    table = np.column_stack(list(columns.values()))
    with path.open("wb") as file:
        if suffix == ".npy":
            np.save(file, table)
        else:
            # Nine digits give every float32 back exactly.
            digits = ["%.9g" if column.dtype == np.float32 else "%.12g" for column in columns.values()]
            np.savetxt(file, table, fmt=digits, delimiter=",", header=",".join(columns), comments="")
