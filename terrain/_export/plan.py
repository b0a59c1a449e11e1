"""Deciding and checking all that a build will write, before any heavy work."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from terrain._core.errors import InputError, located, warn
from terrain._core.files.overwrite_policy import OverwritePolicy, real_path, refuse_overwriting
from terrain._core.files.staging import check_name, check_writable
from terrain._core.memory import describe_bytes
from terrain._export.clashes import check_clashes
from terrain._export.file_names import output_for
from terrain._export.output import Output, raster_output
from terrain._export.targets import TARGETS
from terrain._export.targets.base import exported_title
from terrain._export.targets.sizing import fitted
from terrain._export.tiles import Tiling
from terrain._formats import FORMATS, changed_beside
from terrain._maps import map_name
from terrain._scene.land import Land
from terrain._scene.scene import Scene

MOST_IN_ONE_FILE = 65537**2


@dataclass(frozen=True)
class ExportPlan:
    land: Land
    outputs: list[Output]
    tiling: Tiling
    folder: Path
    target: str | None
    named: Sequence[Path] = ()
    """The files that the user asked for by name."""
    force: bool = False

    @cached_property
    def policy(self) -> OverwritePolicy:
        return OverwritePolicy(self.named, self.force, self.land.scene.input_files())

    @property
    def manifest(self) -> Path:
        first = next(output for output in self.outputs if output.tiled)
        return self.folder / f"{first.path.stem}.manifest.json"

    def paths(self, output: Output) -> list[Path]:
        if output.tiled and self.tiling.tiled:
            return [tile.path(output.path) for tile in self.tiling.tiles()]
        return [output.path, *map(output.path.with_name, output.beside)]


def plan(
    land: Land,
    folder: Path | None = None,
    *,
    files: Sequence[Path] = (),
    maps: Sequence[str] = (),
    target: str | None = None,
    tiles: Any = None,
    window: Sequence[float] | str | None = None,
    force: bool = False,
) -> ExportPlan:
    """With `files`, just those (and `maps` beside them); otherwise the target's, or else the scene's."""
    scene = land.scene
    if files and target:
        raise InputError("give files or a target, not both")
    target = None if files else target or scene.export.target
    tool = TARGETS[target]() if target else None
    if window is not None:
        land = land.within(window)
    if tool:
        land = fitted(tool, land, tiles)
    tiling = Tiling.of(land.window, tiles)

    named = [(folder or Path()) / file for file in files]
    if files:
        outputs = [output_for(file, land) for file in named]
        folder = outputs[0].path.parent
    else:
        folder = folder or Path(scene.source.name)
        maps = [*scene.export.maps, *maps]
        if tool:
            outputs = tool.outputs(land, tiling)
        else:
            with located(scene.source.label), located("export.files"):
                outputs = [output_for(_inside_folder(name), land, named=False) for name in _own_files(scene)]
        outputs = [replace(output, path=folder / output.path) for output in outputs]
    outputs += [raster_output(folder / f"{name}.png", name) for name in (map_name(given, scene) for given in maps)]
    if any(output.layer != "height" for output in outputs):
        from terrain._export.thinning import thinned

        land, outputs = thinned(land, outputs, named)
    result = checked(ExportPlan(land, outputs, tiling, folder, target, named, force))
    if not files and (title := exported_title(folder)) and title != (tool and tool.title):
        warn(f"{folder}: holds an export for {title}, which this one replaces; give each its own --dir")
    return result


def _own_files(scene: Scene) -> list[str]:
    """A scene that does not list its files writes its layers and scatters too."""
    own = [*(f"{layer.name}.png" for layer in scene.layers), *(f"{each.name}.csv" for each in scene.scatters)]
    return [*scene.export.files, *(() if scene.export.given("files") else own)]


def checked(draft: ExportPlan) -> ExportPlan:
    """The plan without repeated files, if all of it can be written."""
    outputs: dict[Path, Output] = {}
    for output in draft.outputs:
        outputs.setdefault(output.path, output)
    if not outputs:
        raise InputError("export.files: is empty, so there is nothing to write")
    tiles = draft.tiling.tiles()
    largest = draft.land.at(max((tile.window for tile in tiles), key=lambda window: window.count))
    if (window := largest.window).count > MOST_IN_ONE_FILE:
        raise InputError(
            f"size: {window.columns}x{window.rows} needs about {describe_bytes(4 * window.count)} of memory to "
            "open; one file holds at most 65537x65537 samples, so use a smaller size, --tiles or --window"
        )
    total = 0.0
    for output in outputs.values():
        check_name(output.path)
        with located(str(output.path)):
            part, count = (largest, len(tiles)) if output.tiled else (draft.land, 1)
            total += output.check(part, output.path) * count
        refuse_overwriting(draft.land.scene.input_files(), draft.paths(output))
        if output.tiled and output.path.suffix.lower() in FORMATS:
            _check_companions(draft, output)
        check_writable(output.path, total)
    result = replace(draft, outputs=list(outputs.values()))
    paths = [path for output in result.outputs for path in result.paths(output)]
    check_clashes(paths, _descriptions(result), result.policy, result.force)
    if contents := {name for output in result.outputs for name in output.contents}:
        from terrain._maps.scatter import check_counts

        check_counts(draft.land, contents, [tile.window for tile in tiles])
    return result


def _descriptions(draft: ExportPlan) -> Iterator[Path]:
    """The sidecars, mosaics and manifest that will describe the outputs."""
    for output in draft.outputs:
        suffix, is_tiled = output.path.suffix.lower(), output.tiled and draft.tiling.tiled
        if suffix in FORMATS and not FORMATS[suffix].holds_scale:
            sidecars = (path.with_name(f"{path.name}.json") for path in draft.paths(output))
            # Only some of a target's images have one.
            yield from (file for file in sidecars if output.layer or draft.policy.record(file.parent).lists(file))
        if is_tiled and (suffix in (".tif", ".tiff", ".asc") or (suffix, output.layer) == (".png", "height")):
            yield output.path.with_suffix(".vrt")
    if draft.tiling.tiled and any(output.tiled for output in draft.outputs):
        yield draft.manifest


def _check_companions(draft: ExportPlan, output: Output) -> None:
    """The files beside a raster may be an input's, or another dataset's."""

    def direct(path: Path) -> Path:
        return real_path(path) if ".." in path.parts else path

    scene, window, paths = draft.land.scene, draft.land.window, [*map(direct, draft.paths(output))]
    with located(str(output.path)):
        refuse_overwriting(scene.input_files(), (file for path in paths for file in changed_beside(path, window)))
        # A sidecar is found in any letter case, so the input would be read by the output's.
        inputs = {(file.parent, file.name.lower()): file for file in map(real_path, scene.input_files())}
        for path in () if FORMATS[output.path.suffix.lower()].holds_scale else paths:
            if twin := inputs.get((real_path(path).parent, path.name.lower())):
                raise InputError(f"would share its sidecar with the input {twin.name}; choose another name")
    if window.grid.place and output.layer:
        from terrain._formats.georeferencing.position_writing import check_shared_prj, replaced_prj

        with located(str(output.path)):
            refuse_overwriting(scene.input_files(), replaced_prj(paths[0], window))
        check_shared_prj(
            paths[0], window, {direct(draft.paths(other)[0]) for other in draft.outputs}, draft.tiling.tiled
        )


def _inside_folder(name: str) -> Path:
    """A scene may come from anyone, so it cannot write outside the output folder."""
    path = Path(name.replace("\\", "/"))
    if path.anchor or ".." in path.parts or "\0" in name:
        raise InputError(f"{name!r} must be a name inside the output folder")
    return path
