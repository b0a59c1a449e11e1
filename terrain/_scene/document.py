"""The top level of a scene file: its tables, its format, and its steps as they are written."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import Field

from terrain._core.declarations.parameters import Metres, Parameters, Seed, plain_keys
from terrain._core.errors import InputError, located
from terrain._scene.entry import Entry
from terrain._scene.format_1.migration import FileNames, migrated
from terrain._scene.masks import knowing
from terrain._scene.names import require_free
from terrain._scene.steps import STEPS
from terrain._scene.tables.climate import ClimateSettings
from terrain._scene.tables.cover import MAX_LAYERS, MAX_SCATTERS, LayerSettings, ScatterSettings
from terrain._scene.tables.export import ExportSettings
from terrain._scene.tables.grid import GridSettings
from terrain._scene.tables.region import MAX_REGIONS, RegionSettings
from terrain._scene.tables.render import RenderSettings

FORMAT = 2
MAX_STEPS = 1000

_PLACES = {"path", "outline", "centre"}


class WaterSettings(Parameters):
    level: Metres | None = Field(None, description="Sea level in metres (default: no sea).")


TABLES: dict[str, type[Parameters]] = {
    "grid": GridSettings,
    "region": RegionSettings,
    "climate": ClimateSettings,
    "water": WaterSettings,
    "layer": LayerSettings,
    "scatter": ScatterSettings,
    "render": RenderSettings,
    "export": ExportSettings,
}
LISTS = ("region", "layer", "scatter")
"""The tables of which a scene has several."""


class SceneTables(Parameters):
    """The top level of a scene file."""

    format: int = Field(1, ge=1, description="The version of the scene format.")
    seed: Seed = Field(0, description="Names the landscape.")
    grid: GridSettings = Field(default_factory=GridSettings)
    region: list[dict[str, Any]] = Field(default_factory=list, max_length=MAX_REGIONS)
    step: list[dict[str, Any]] = Field(default_factory=list, max_length=MAX_STEPS)
    climate: ClimateSettings = Field(default_factory=ClimateSettings)
    water: WaterSettings = Field(default_factory=WaterSettings)
    layer: list[dict[str, Any]] = Field(default_factory=list, max_length=MAX_LAYERS)
    scatter: list[dict[str, Any]] = Field(default_factory=list, max_length=MAX_SCATTERS)
    render: RenderSettings = Field(default_factory=RenderSettings)
    export: ExportSettings = Field(default_factory=ExportSettings)


@dataclass(frozen=True)
class Source:
    """Where a scene came from."""

    name: str
    """A short name, for folders and titles."""
    label: str
    """What messages call it."""
    folder: Path
    """What its paths are relative to."""
    file: Path | None = None
    """The scene file, built-in or not; None for an elevation file or a dictionary."""


def regions_step(document: SceneTables) -> int | None:
    """Its index. Without it, the regions lie on the land of the first step."""
    kinds = [str(plain_keys(table).get("kind")).strip().lower() for table in document.step]
    if kinds.count("regions") > 1:
        raise InputError('has more than one step with kind = "regions"')
    if "regions" in kinds and not document.region:
        raise InputError('the step "regions" needs a [[region]] table, with a name and a landform')
    return kinds.index("regions") if "regions" in kinds else None


def parse_steps(tables: list[dict[str, Any]], source: Source, regions: list[str], maker: int) -> list[Entry]:
    entries: list[Entry] = []
    names: list[str] = []
    is_refined = False
    for index, table in enumerate(tables):
        known = regions if index > maker else []
        with located(step_label(source, index + 1, table)), knowing([*known, *names]):
            entry = Entry.parse(table, source.folder, known)
            require_free(entry.shared.name or "", [*regions, *names])
        entries.append(replace(entry, step=entry.step.after_refine()) if is_refined else entry)
        names += step_names_of([entry])
        is_refined |= entry.active_kind == "refine"
    return entries


def step_names_of(entries: Iterable[Entry]) -> list[str]:
    return [entry.shared.name for entry in entries if entry.shared.name]


def step_label(source: Source, number: int, table: Mapping[str, Any]) -> str:
    """Nothing for an elevation file, whose one step the user never wrote."""
    values = {str(key).lower(): value for key, value in table.items()}
    kind, name = str(values.get("kind")).lower(), values.get("name")
    # A scene has many lakes and roads, and their numbers are hard to count.
    what = f" ({kind} {name!r:.44})" if name else f" ({kind})" if values.keys() & _PLACES and kind in STEPS else ""
    return f"step {number}{what}" if source.label else ""


def in_current_format(data: dict[str, Any]) -> tuple[dict[str, Any], FileNames]:
    """The version is checked before the keys are, because a newer format would first show as unknown keys."""
    stated = data.get("format", 1)
    if isinstance(stated, int | float) and stated > FORMAT:
        raise InputError(f"format: {stated} is newer than this Terrain reads ({FORMAT}); upgrade Terrain")
    for table in ("step", *LISTS):
        if isinstance(data.get(table), dict):
            raise InputError(f"{table}: write [[{table}]], with double brackets")
    return migrated(data) if SceneTables.checked({"format": stated}).format == 1 else (data, FileNames())
