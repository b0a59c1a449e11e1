"""Brush strokes as a scene gives them: a list of tables, or a TOML or JSON file that holds one."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PlainValidator

from terrain._core.changes import overlap
from terrain._core.declarations.parameters import MAX_METRES, existing_file, plain_keys, refuse_unknown_keys
from terrain._core.errors import InputError, located, unknown
from terrain._core.files.text import read_text
from terrain._core.grid import Doubles, Grid
from terrain._landforms.brushes import Stroke
from terrain._scene.polylines import MAX_POINTS

MAX_STROKES = 20000
"""In one step or mask."""
MAX_FILE_BYTES = 16 << 20
BRUSHES = ("raise", "lower", "smooth", "level", "roughen")

_METRES = {"raise": 1 / 8, "lower": 1 / 8, "roughen": 1 / 50}
"""The brushes whose `amount` is in metres, and its default as a share of the width."""
_WIDTH, _NARROWEST = 1 / 25, 1e-6
"""The default and the least, as shares of the map."""


@dataclass(frozen=True, eq=False)
class Strokes:
    """Each is its brush, its points, and its width, amount and height or None."""

    given: list[tuple[str, Doubles, Any, Any, Any]]
    file: Path | None = None

    def on(self, grid: Grid, side: float | None = None) -> list[Stroke]:
        """With defaults that suit `side`, or else the map. One that misses the map is left out, as a hand may slip."""
        span, strokes = side or grid.longer_side, []
        for brush, points, width, amount, height in self.given:
            width = _WIDTH * span if width is None else max(width, _NARROWEST * span)
            usual = _METRES[brush] * width if brush in _METRES else 1.0
            strokes.append(Stroke(brush, points, width, usual if amount is None else amount, height))
        on_map = [stroke for stroke in strokes if overlap(stroke.box, (0, 0, grid.extent, grid.extent_north))]
        if strokes and not on_map:
            raise InputError(f"strokes: all lie off the map, which is {grid.extent:g} by {grid.extent_north:g} m")
        return on_map


def _parse(value: Any, paints: bool) -> Strokes:
    if isinstance(value, Strokes):
        return value
    file = existing_file(value) if isinstance(value, str | Path) else None
    tables = _read(file) if file else value
    with located(str(file or "")):
        if not isinstance(tables, list | tuple):
            raise InputError("must be a list such as [{ path = [[100, 200]], width = 30 }], or a file that holds one")
        if len(tables) > MAX_STROKES:
            raise InputError(f"has {len(tables)} strokes, and the limit is {MAX_STROKES}")
        strokes = []
        for number, table in enumerate(tables, 1):
            with located(f"stroke {number}"):
                strokes.append(_stroke(table, paints))
    return Strokes(strokes, file)


def _read(file: Path) -> Any:
    text, is_json = read_text(file, MAX_FILE_BYTES), file.suffix.lower() == ".json"
    try:
        data = json.loads(text) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: is not valid {'JSON' if is_json else 'TOML'}: {error!s:.120}") from None
    if not isinstance(data, Mapping):
        return data
    with located(str(file)):
        refuse_unknown_keys(data := plain_keys(data), ["strokes"])
    return data.get("strokes", [])


def _stroke(table: Any, paints: bool) -> tuple[str, Doubles, Any, Any, Any]:
    if not isinstance(table, Mapping):
        raise InputError(f"must be a table such as {{ path = [[100, 200]], width = 30 }}, not {table!r:.60}")
    keys = plain_keys(table)
    refuse_unknown_keys(keys, ("path", "width", "amount") if paints else ("brush", "path", "width", "amount", "height"))
    brush = "paint" if paints else str(keys.get("brush", "raise")).strip().lower()
    if not paints and brush not in BRUSHES:
        raise unknown("brush", brush, BRUSHES)
    if keys.get("height") is not None and brush != "level":
        raise InputError('height: applies only with brush = "level"')
    amounts = (-MAX_METRES, MAX_METRES) if brush in _METRES else (-1 if paints else 0, 1)
    width = _number(keys, "width", 1e-6, MAX_METRES)
    return brush, _path(keys.get("path")), width, _number(keys, "amount", *amounts), _number(keys, "height")


def _number(keys: Mapping[str, Any], key: str, least: float = -MAX_METRES, most: float = MAX_METRES) -> float | None:
    if (value := keys.get(key)) is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float | np.number) or not least <= value <= most:
        raise InputError(f"{key}: must be a number from {least:g} to {most:g}, not {value!r:.60}")
    return float(value)


def _path(value: Any) -> Doubles:
    try:
        points = np.array(value)
    except ValueError:
        points = np.empty(0)
    if not (points.dtype.kind in "iuf" and points.ndim == 2 and points.shape[1] == 2 and len(points)):
        raise InputError(f"path: must be points such as [[100, 200], [300, 250]], not {value!r:.60}")
    if not np.abs(points).max() <= MAX_METRES:
        raise InputError(f"path: must be finite numbers of at most {MAX_METRES:g} m")
    if len(points) > MAX_POINTS:
        raise InputError(f"path: has {len(points)} points, and the limit is {MAX_POINTS}")
    return points.astype(np.float64)


SculptingStrokes = Annotated[Strokes, PlainValidator(lambda value: _parse(value, paints=False))]
PaintingStrokes = Annotated[Strokes, PlainValidator(lambda value: _parse(value, paints=True))]
