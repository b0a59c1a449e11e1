"""A checked scene: everything about a landscape, before any of it is computed."""

import hashlib
import io
import pickle
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from terrain._climate.weather import Weather
from terrain._core.by_products import footprint_of
from terrain._core.declarations.parameters import plain_keys
from terrain._core.declarations.provenance import provenance
from terrain._core.errors import InputError, located
from terrain._core.grid import Grid, Window
from terrain._core.resampling import covering
from terrain._core.surface import Flat, Surface
from terrain._core.symmetry import Symmetry
from terrain._landforms.shapes import Shape
from terrain._landforms.symmetric import image_of
from terrain._scene.by_place import with_landform_defaults
from terrain._scene.document import (
    MAX_STEPS,
    SceneTables,
    Source,
    in_current_format,
    parse_steps,
    regions_step,
    step_label,
    step_names_of,
)
from terrain._scene.entry import Entry, seeds_of
from terrain._scene.format_1.migration import FileNames
from terrain._scene.ordering import last_edits, local_edits, running_order
from terrain._scene.overrides import overridden
from terrain._scene.plausibility import warn_if_counted_from_window, warn_if_implausible
from terrain._scene.real_places import with_files_placed
from terrain._scene.step import Step, StepContext, files_named_by
from terrain._scene.steps.import_file import Import
from terrain._scene.steps.regions import finishing_step
from terrain._scene.tables.cover import LayerSettings, ScatterSettings, parse_cover
from terrain._scene.tables.export import ExportSettings
from terrain._scene.tables.region import RegionSettings, check_regions, parse_regions
from terrain._scene.tables.render import RenderSettings

Stages = dict[bytes, Surface]
"""The lands after the steps of earlier versions of a scene, the most recently used last."""


@dataclass(frozen=True)
class Scene:
    source: Source
    data: dict[str, Any]
    """The tables as written, with any overrides."""
    seed: int
    grid: Grid
    entries: tuple[Entry, ...]
    sea_level: float | None
    render: RenderSettings
    export: ExportSettings
    file_names: FileNames
    regions: tuple[RegionSettings, ...]
    layers: tuple[LayerSettings, ...]
    scatters: tuple[ScatterSettings, ...]
    weather: Weather | None
    """None where neither `[climate]` nor a region names a climate."""
    points_across: int | None
    symmetry: Symmetry | None
    bounds: tuple[float, float, float, float] | None
    """The window that is asked for of generated land or an array. Files are cut as they are read."""
    part: Window | None
    """What `grid.window` takes of the world."""
    size_requested: bool = False
    """Whether the size was asked for on this run, and not just taken from the scene or the file."""
    rough_from: int = MAX_STEPS
    """The steps after so many are only previewed."""

    @classmethod
    def parse(cls, data: Mapping[str, Any], source: Source) -> "Scene":
        with located(source.label):
            data = plain_keys(data)
            current, file_names = in_current_format(data)
            document = SceneTables.checked(current, source.folder)
            if not document.step:
                raise InputError('needs at least one [[step]], such as kind = "srmbm"')
            maker = regions_step(document)
            regions = parse_regions(document.region, source.folder, maker is not None, "climate" in data)
            entries = parse_steps(document.step, source, [region.name for region in regions], maker or 0)
            entries = with_files_placed(entries, document.grid.cut)
            labels = [step_label(source, number, table) for number, table in enumerate(document.step, 1)]
            natural = _natural_grid(entries, labels)
            with located("grid"):
                # One number sizes the longer side, and a pair also sets the proportions.
                keep_shape = str(plain_keys(data.get("grid", {})).get("size")).isdecimal()
                part = document.grid.part_of(document.grid.grid(natural, keep_shape), keep_shape)
                symmetry = document.grid.symmetry_of(part.grid, any(entry.wraps for entry in entries))
                if symmetry and any(entry.active_kind == "refine" for entry in entries):
                    raise InputError("symmetry: cannot be had with the step `refine`")
                if document.grid.centre and not _reads_files(entries):
                    raise InputError("centre: is for imported files; origin and crs place other land on Earth")
            for entry, label in zip(entries, labels, strict=True):
                with located(label):
                    entry.check(part.grid, document.water.level)
                if document.grid.window and entry.shared.enabled:
                    warn_if_counted_from_window(f"{source.label}: {label}", entry.step.place(part.grid), part)
            check_regions(regions, part.grid)
            names = [*(region.name for region in regions), *step_names_of(entries)]
            layers, scatters = parse_cover(document.layer, document.scatter, names, source.folder, part.grid)
        climates = tuple((footprint_of(region.name), region.climate) for region in regions if region.climate)
        return cls(
            source=source,
            data=data,
            seed=document.seed,
            grid=part.grid,
            entries=tuple(entries),
            sea_level=document.water.level,
            render=document.render,
            export=document.export,
            file_names=file_names,
            regions=regions,
            layers=layers,
            scatters=scatters,
            weather=document.climate.weather(climates) if climates or "climate" in data else None,
            points_across=document.grid.points_across,
            symmetry=symmetry,
            bounds=None if _reads_files(entries) else document.grid.bounds,
            part=part if document.grid.window else None,
        )

    def changed(self, overrides: Mapping[str, Any]) -> "Scene":
        """This scene with other values, by the paths that `--set` takes."""
        return Scene.parse(overridden(self.data, overrides), self.source)

    def sampled_on(self, grid: Grid) -> "Scene":
        """The same land in other samples, whose cells need not be square."""
        own = self.grid
        if self.part:
            return replace(self, grid=grid, part=covering(self.part, grid))
        # A size in the tables also sets the land's proportions, so only one that keeps them can go there.
        same_shape = (grid.columns - 1) * (own.rows - 1) == (grid.rows - 1) * (own.columns - 1)
        return replace(self.changed({"grid.size": [grid.columns, grid.rows]}) if same_shape else self, grid=grid)

    def record(self) -> dict[str, Any]:
        """What a sidecar says of the scene. Its tables build the same land again."""
        tables = {key: table for key, table in self.data.items() if key != "render"}
        kinds = [entry.kind for entry in self.entries if entry.shared.enabled]
        return provenance(model=" + ".join(kinds), scene=tables, seed=self.seed)

    def input_files(self) -> list[Path]:
        """Every file that the scene reads. None of them may be overwritten."""
        files = [file for entry in self.entries for file in entry.input_files()]
        files += [file for table in (*self.regions, *self.layers, *self.scatters) for file in files_named_by(table)]
        return [self.source.file, *files] if self.source.file else files

    @property
    def step_names(self) -> list[str]:
        """Of regions and steps. Each is a variable and a map, from its footprint."""
        return [*(region.name for region in self.regions), *step_names_of(self.entries)]

    @property
    def own_names(self) -> set[str]:
        """Every name that the scene gives. A material, species or map of the same name gives way to it."""
        return {*self.step_names, *(layer.name for layer in self.layers), *(each.name for each in self.scatters)}

    @property
    def climate_varies(self) -> bool:
        """Whether the cover follows temperature and rain, and not one palette."""
        return self.weather is not None and not self.render.given("palette")

    @property
    def is_refined(self) -> bool:
        return any(entry.active_kind == "refine" for entry in self.entries)

    @property
    def wraps(self) -> bool:
        return any(entry.wraps for entry in self.entries)

    def surface(self, kept: Stages | None = None) -> Surface:
        """Run the steps' whole-map work, and give the land as a function of position."""
        surface = self.stages(kept)[-1]
        # An imported file has notices of its own about its scale.
        if not any(entry.step.natural_grid(None) for entry in self.entries if entry.step.makes_land):
            warn_if_implausible(self.source.label, surface, self.grid, self.sea_level, self.wraps)
        return surface

    @cached_property
    def order(self) -> list[int]:
        """The indices of the steps, as they run."""
        return running_order(self.entries, self.data["step"], self.grid)

    def stages(self, kept: Stages | None = None, count: int | None = None) -> list[Surface]:
        """The land after each step that runs, or the first `count`. Those in `kept` are reused, and new ones added."""
        stages: list[Surface] = []
        surface, tables, contexts = None, self.data["step"], self.contexts()
        keys = self.stage_keys() if kept is not None else [b""] * len(tables)
        for turn, index in enumerate(self.order[:count]):
            if (entry := self.entries[index]).shared.enabled:
                label = ": ".join(filter(None, (self.source.label, step_label(self.source, index + 1, tables[index]))))
                if kept is not None and keys[turn] in kept:
                    surface = kept.pop(keys[turn])
                else:
                    with located(label, unless=f"{self.source.label}: step "), np.errstate(over="ignore"):
                        surface = entry.apply(surface, contexts[index], label or self.source.name)
                if kept is not None:
                    kept[keys[turn]] = surface
            stages.append(surface or Flat())
        return stages

    def stage_keys(self) -> list[bytes]:
        """What the land after each step is kept under."""
        keys, steps = [b""], list(zip(self.entries, self.data["step"], self.contexts(), strict=True))
        for entry, table, context in (steps[index] for index in self.order):
            keys.append(_stage_key(keys[-1], entry, table, context) if entry.shared.enabled else keys[-1])
        return keys[1:]

    def contexts(self) -> list[StepContext]:
        """What each step is given."""
        kinds, seeds = [entry.active_kind for entry in self.entries], seeds_of(self.entries, self.seed)
        maker = kinds.index("regions") if "regions" in kinds else 0
        finisher, previewed = finishing_step(kinds, self.regions), set(self.order[self.rough_from :])
        local, rerouting = local_edits(self.entries), last_edits(self.entries, self.order)
        contexts, natural, wraps = [], None, False
        for index, (entry, seed) in enumerate(zip(self.entries, seeds, strict=True)):
            step, regions = entry.step, self.regions if index >= maker else ()
            wraps |= entry.wraps
            context = StepContext(
                grid=self.grid,
                seed=seed,
                sea_level=self.sea_level,
                natural=natural,
                name=entry.shared.name,
                wraps=wraps,
                reserved=self._reserved_after(index) if step.gives_way else (),
                refined_later=step.looks_ahead and any(later.refines for later in self._steps_after(index)),
                rough=index in previewed,
                scene_seed=self.seed,
                regions=regions,
                by_place=with_landform_defaults(entry.by_place, entry.kind, step, regions, self.grid.longer_side),
                weather=self.weather,
                local=index in local,
                reroutes=index in rerouting,
                symmetry=self.symmetry,
                finishes=index == finisher,
            )
            contexts.append(context)
            natural = step.natural_grid(natural)
        return contexts

    def _steps_after(self, index: int) -> list[Step]:
        return [entry.step for entry in self.entries[index + 1 :] if entry.shared.enabled]

    def _reserved_after(self, index: int) -> tuple[Shape, ...]:
        shapes = tuple(shape for step in self._steps_after(index) for shape in step.reserves(self.grid))
        if not (symmetry := self.symmetry):
            return shapes
        return tuple(image_of(shape, symmetry, move) for shape in shapes for move in symmetry.moves)


def _natural_grid(entries: Iterable[Entry], labels: Iterable[str]) -> Grid | None:
    natural = None
    for entry, label in zip(entries, labels, strict=True):
        with located(label):
            natural = entry.step.natural_grid(natural)
    return natural


def _stage_key(before: bytes, entry: Entry, table: Mapping[str, Any], context: StepContext) -> bytes:
    """A digest of all that the land after a step depends on, which the output's size seldom is."""
    files = [(str(file), file.stat().st_mtime_ns, file.stat().st_size) for file in entry.input_files() if file.exists()]
    grid = context.grid if entry.step.depends_on_size else context.grid.resampled(2, 2)
    digest = io.BytesIO(before)
    digest.seek(0, io.SEEK_END)
    pickler = pickle.Pickler(digest)
    # Without its memo, equal values give equal bytes whether or not they are one object.
    pickler.fast = True
    pickler.dump((dict(table), files, replace(context, grid=grid)))
    return hashlib.blake2b(digest.getvalue()).digest()


def _reads_files(entries: Iterable[Entry]) -> bool:
    return any(isinstance(entry.step, Import) for entry in entries)
