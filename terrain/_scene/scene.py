"""A checked scene: everything about a landscape, before any of it is computed."""

import hashlib
import io
import pickle
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from terrain._climate.weather import Weather
from terrain._core.by_products import footprint_of
from terrain._core.declarations.parameters import plain_keys
from terrain._core.declarations.provenance import provenance
from terrain._core.errors import InputError, located
from terrain._core.grid import Grid, Window
from terrain._core.randomness import derive
from terrain._core.resampling import covering
from terrain._core.surface import Flat, Surface
from terrain._core.symmetry import Symmetry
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
from terrain._scene.entry import Entry
from terrain._scene.format_1.migration import FileNames
from terrain._scene.ordering import local_edits, running_order
from terrain._scene.overrides import overridden
from terrain._scene.plausibility import warn_if_implausible
from terrain._scene.real_places import with_files_placed
from terrain._scene.step import StepContext, files_named_by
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
    weather: Weather | None = None
    """None where neither `[climate]` nor a region names a climate."""
    points_across: int | None = None
    symmetry: Symmetry | None = None
    size_requested: bool = False
    """Whether the size was asked for on this run, and not just taken from the scene or the file."""
    bounds: tuple[float, float, float, float] | None = None
    """The window that is asked for of generated land or an array. Files are cut as they are read."""
    part: Window | None = None
    """What `grid.window` takes of the world."""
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
            entries, natural = with_files_placed(entries, document.grid.cut), None
            for number, entry in enumerate(entries, 1):
                with located(step_label(source, number, document.step[number - 1])):
                    natural = entry.step.natural_grid(natural)
            kinds = [entry.kind if entry.shared.enabled else None for entry in entries]
            refine = [*kinds, "refine"].index("refine") + 1
            with located("grid"):
                size = plain_keys(data.get("grid", {})).get("size")
                keep_shape = str(size).isdecimal()
                part = document.grid.part_of(document.grid.grid(natural, keep_shape), keep_shape)
                grid = part.grid
                symmetry = document.grid.symmetry_of(grid, any(e.wraps for e in entries if e.shared.enabled))
                if symmetry and refine <= len(entries):
                    raise InputError("symmetry: cannot be had with the step `refine`")
                if document.grid.centre and not _reads_files(entries):
                    raise InputError("centre: is for imported files; origin and crs place other land on Earth")
            for number, entry in enumerate(entries, 1):
                with located(step_label(source, number, document.step[number - 1])):
                    entry.check(grid, document.water.level, after_refine=number > refine)
            check_regions(regions, grid)
            names = [*(region.name for region in regions), *step_names_of(entries)]
            layers, scatters = parse_cover(document.layer, document.scatter, names, source.folder, grid)
        tables = document.water.level, document.render, document.export
        scene = cls(source, data, document.seed, grid, tuple(entries), *tables, file_names, regions, layers, scatters)
        scene = replace(scene, points_across=document.grid.points_across, symmetry=symmetry)
        scene = replace(scene, part=part if document.grid.window else None)
        named = tuple((footprint_of(region.name), region.climate) for region in regions if region.climate)
        scene = replace(scene, weather=document.climate.weather(named)) if named or "climate" in data else scene
        return scene if _reads_files(entries) else replace(scene, bounds=document.grid.bounds)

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
        return any(entry.kind == "refine" and entry.shared.enabled for entry in self.entries)

    @property
    def wraps(self) -> bool:
        return any(entry.wraps for entry in self.entries if entry.shared.enabled)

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
        return running_order(self.entries, plain_keys(self.data)["step"], self.grid)

    def stages(self, kept: Stages | None = None, count: int | None = None) -> list[Surface]:
        """The land after each step that runs, or the first `count`. Those in `kept` are reused, and new ones added."""
        stages: list[Surface] = []
        surface, tables, contexts = None, plain_keys(self.data)["step"], self.contexts()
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
        keys, steps = [b""], list(zip(self.entries, plain_keys(self.data)["step"], self.contexts(), strict=True))
        for entry, table, context in (steps[index] for index in self.order):
            keys.append(_stage_key(keys[-1], entry, table, context) if entry.shared.enabled else keys[-1])
        return keys[1:]

    def contexts(self) -> list[StepContext]:
        """What each step is given."""
        contexts, natural, wraps = [], None, False
        maker = next((i for i, entry in enumerate(self.entries) if entry.kind == "regions" and entry.shared.enabled), 0)
        span = max(self.grid.extent, self.grid.extent_north)
        turns = {index: turn for turn, index in enumerate(self.order)}
        local, running = local_edits(self.entries), [i for i in self.order if self.entries[i].shared.enabled]
        edits = local | {index for index in running if self.entries[index].step.moves_rivers}
        last_edits = {
            index for index, following in pairwise([*running, -1]) if index in edits and following not in edits
        }
        last = finishing_step([entry.kind * entry.shared.enabled for entry in self.entries], self.regions)
        for index, (entry, seed) in enumerate(zip(self.entries, self._seeds(), strict=True)):
            step, name, rough = entry.step, entry.shared.name, turns[index] >= self.rough_from
            wraps |= entry.shared.enabled and entry.wraps
            ahead = self.entries[index + 1 :] if step.gives_way or step.looks_ahead else ()
            later = [other.step for other in ahead if other.shared.enabled]
            reserved = tuple(shape for other in later if step.gives_way for shape in other.reserves(self.grid))
            if symmetry := self.symmetry:
                reserved = tuple(image_of(shape, symmetry, move) for shape in reserved for move in symmetry.moves)
            refined = step.looks_ahead and any(other.refines for other in later)
            given = self.grid, seed, self.sea_level, natural, name, wraps, reserved, refined, rough
            regions = self.regions if index >= maker else ()
            by_place = with_landform_defaults(entry.by_place, entry.kind, step, regions, span)
            contexts.append(StepContext(*given, self.seed, regions, by_place, self.weather, finishes=index == last))
            contexts[-1] = replace(contexts[-1], local=index in local, reroutes=index in last_edits, symmetry=symmetry)
            natural = step.natural_grid(natural)
        return contexts

    def _seeds(self) -> Iterator[int]:
        """Each step's own key. Nothing in it depends on the step's position."""
        earlier = Counter[str]()
        for entry in self.entries:
            shared = entry.shared
            if shared.seed is not None:
                yield derive(shared.seed, 1)
            elif shared.draw is not None:
                yield derive(self.seed, shared.draw)
            elif shared.name:
                yield derive(self.seed, "name", shared.name)
            else:
                yield derive(self.seed, entry.kind, earlier[entry.kind])
                earlier[entry.kind] += 1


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
