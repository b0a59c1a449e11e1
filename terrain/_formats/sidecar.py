"""`FILE.json`: the scale, layout and position of a file that cannot hold them itself."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from terrain._core.declarations.parameters import Parameters, plain_keys
from terrain._core.errors import InputError, located, warn
from terrain._core.files.staging import Staging
from terrain._core.files.text import read_text
from terrain._core.layer import Layer
from terrain._formats.metadata import GeoTransform, RasterMetadata, beside
from terrain._formats.settings import Encoding
from terrain._formats.storage import SampleType, Storage

FORMAT = 1

_Length = Annotated[float, Field(gt=0)]
_Count = Annotated[int, Field(ge=2)]


class _Place(Parameters):
    west: float
    south: float
    east: float
    north: float
    crs: str | None = None


class Sidecar(Parameters):
    """Every key is optional, so that people can write one by hand. Unknown keys are ignored."""

    format: int = FORMAT
    content: str | None = None
    unit: str | None = None
    min_elevation: float | None = None
    max_elevation: float | None = None
    min_value: float | None = None
    max_value: float | None = None
    cell_size: _Length | None = None
    cell_size_north: _Length | None = None
    columns: _Count | None = None
    rows: _Count | None = None
    sample_type: SampleType | None = None
    encoding: Encoding | None = None
    byte_order: Literal["little", "big"] | None = None
    first_row: Literal["north", "south"] | None = None
    place: _Place | None = None

    @property
    def is_complete(self) -> bool:
        """Whether it is as Terrain writes them, so that a missing `place` or `crs` means that there is none."""
        return {"format", "content", "columns", "rows", "sample_type", "first_row"} <= self.model_fields_set

    def layout(self) -> RasterMetadata:
        """What must be known to read the samples."""
        shape = (self.columns, self.rows) if self.columns and self.rows else None
        return RasterMetadata(shape, self.sample_type, self.byte_order, self.first_row)

    def scale(self, header: RasterMetadata) -> RasterMetadata:
        """What the samples mean. A file that was resized since keeps its extent."""
        columns, rows = self.columns or header.columns, self.rows or header.rows
        across, down = (columns - 1) / (header.columns - 1), (rows - 1) / (header.rows - 1)
        low, high = self.min_elevation, self.max_elevation
        if is_map := low is None and self.min_value is not None:
            low, high = self.min_value, self.max_value
        coded = str(header.sample_type).startswith("uint") and not self.encoding
        cell, place = self.cell_size, self.place
        transform = place and GeoTransform(
            place.west,
            place.north,
            (place.east - place.west) / (header.columns - 1),
            (place.south - place.north) / (header.rows - 1),
        )
        metadata = RasterMetadata(
            encoding=self.encoding,
            elevation=(low, high) if coded and low is not None and high is not None else None,
            unit="m" if self.unit == "" or is_map else self.unit,
            cell_size=(cell * across, (self.cell_size_north or cell) * down) if cell else None,
            transform=transform or None,
            crs=place.crs if place else None,
            from_sidecar=True,
        )
        if (columns, rows) != header.shape:
            metadata = metadata.noting(
                f"its sidecar is for {columns}x{rows} samples; the same extent and range were assumed"
            )
        if is_map:
            metadata = metadata.noting(
                f"holds a map of {self.content or 'values'}, not heights; its values were read as metres"
            )
        return metadata


def sidecar_of(path: Path) -> Path | None:
    return beside(path, f"{path.name}.json")


def read_sidecar(path: Path) -> Sidecar | None:
    if not (file := sidecar_of(path)):
        return None
    text = read_text(file, 1 << 20)
    with located(file.name):
        try:
            table = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"is not valid JSON: {error}") from None
        if not isinstance(table, dict):
            raise InputError("must be a JSON object")
        table = plain_keys(table)
        version = Sidecar.checked({"format": table.get("format", FORMAT)}).format
        if version > FORMAT:
            raise InputError(f"format: {version} is newer than this Terrain reads ({FORMAT}); upgrade Terrain")
        sidecar = Sidecar.checked({key: value for key, value in table.items() if key in Sidecar.model_fields})
        low, high = sidecar.min_elevation, sidecar.max_elevation
        if (low is None) != (high is None) or (low or 0) > (high or 0):
            raise InputError("needs both min_elevation and max_elevation, the lower first")
        if table.get("crs") and not (sidecar.place and sidecar.place.crs):
            warn(f"{file}: crs was ignored; it belongs in place, with west, south, east and north")
        return sidecar


def write_sidecar(staging: Staging, path: Path, layer: Layer, storage: Storage) -> None:
    is_scaled = storage.sample_type != "float32" and not storage.encoding
    window, (low, high) = layer.window, layer.limits() if is_scaled or not layer.extremes else layer.extremes()
    quantity = "elevation" if layer.name == "height" else "value"
    table: dict[str, Any] = {
        "content": layer.name,
        "unit": layer.unit,
        f"min_{quantity}": float(low),
        f"max_{quantity}": float(high),
        "classes": dict(enumerate(layer.classes)) or None,
        "cell_size": window.grid.cell_size,
        "cell_size_north": window.grid.cell_north,
        "columns": window.columns,
        "rows": window.rows,
        "sample_type": storage.sample_type,
        "encoding": storage.encoding,
        "byte_order": storage.byte_order,
        "first_row": "south" if storage.south_first else "north",
        "place": asdict(window.place) if window.grid.place or window != window.grid.whole else None,
    }
    write_record(staging, path, {key: value for key, value in table.items() if value is not None} | layer.made_by())


def write_record(staging: Staging, path: Path, table: dict[str, Any]) -> None:
    """What made the file goes in keys that no release reads, so it needs no new format."""
    text = json.dumps({"format": FORMAT, **table}, indent=2)
    staging.path(path.with_name(f"{path.name}.json")).write_bytes(f"{text}\n".encode())
