"""One file that a build writes, and how a file's name decides what goes into it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from terrain._core.errors import InputError, located, unknown
from terrain._core.files.staging import Staging
from terrain._export.meshes import MESH_FORMATS, budgeted, check_mesh, write_mesh, write_part
from terrain._export.meshes.parts import included, part_names
from terrain._export.vectors import VECTOR_FORMATS, vector_name, write_vectors
from terrain._export.vectors.axes import Axes
from terrain._export.vectors.geopackage import all_layers, check_geopackage, write_geopackage
from terrain._formats import FORMATS, check_raster, write_raster
from terrain._maps import find_map, map_channels, map_layer
from terrain._maps.species import possible_species
from terrain._scene.land import Land
from terrain._scene.names import variable

PICTURE_SUFFIXES = (".jpg", ".jpeg")
_ELSEWHERE = {
    "": "needs a suffix that names its format, such as .png or .tif; for a folder, use --dir",
    ".vrt": "a VRT is written beside tiles; use -o NAME.tif with --tiles",
    **dict.fromkeys((".gif", ".mp4"), "an orbit is drawn by `terrain render`"),
}


def _small(land: Land, path: Path) -> float:
    return 0


@dataclass(frozen=True)
class Output:
    """The functions are sent to workers, so they are module-level or partials of such."""

    path: Path
    what: str
    """A few words for the closing summary."""
    write: Callable[[Staging, Land, Path], None]
    """Called with the land's window (or one tile of it) and the full path (with the tile's `_x0_y0`)."""
    check: Callable[[Land, Path], float] = _small
    """Refuses what `write` could not do, and estimates its bytes, without computing any land."""
    tiled: bool = True
    """False for what is written once however many tiles there are, such as the picture."""
    layer: str | None = None
    """`height` or a map's name, where the file is just that layer in its format's usual form."""
    abutting: bool = False
    """Whether each tile leaves its last row and column to its neighbours."""
    contents: Sequence[str] = ()
    """The names of the lines, water and scattered points that it holds."""
    beside: Sequence[str] = ()
    """The names of further files that it writes in the same folder. Only for what is not tiled."""
    dispensable: bool = False
    """Whether the other files are still put in place if this one fails, as a picture may for want of OpenGL."""


def output_for(path: Path, land: Land, named: bool = True) -> Output:
    """The suffix picks the format. `view.png` and any JPEG are the picture; `slope.tif` is that map.

    `named` is False for the scene's own files.
    """
    scene, suffix, stem = land.scene, path.suffix.lower(), path.stem.lower()
    if suffix in _ELSEWHERE:
        raise InputError(f"{path}: {_ELSEWHERE[suffix]}")
    if suffix in PICTURE_SUFFIXES and (stem in ("height", "heightmap") or scene.file_names.means_map(find_map(stem))):
        raise InputError(f"{path}: a JPEG is always the 3D picture; write {path.stem}.png, or choose another name")
    if suffix in PICTURE_SUFFIXES or (stem, suffix) == ("view", ".png"):
        return Output(path, "picture", _write_picture, _check_picture, tiled=False, dispensable=True)
    if suffix == ".gpkg":
        layers = all_layers(land)
        return geopackage_output(path, [variable(stem)] if variable(stem) in layers else layers)
    if suffix in VECTOR_FORMATS:
        with located(str(path)):
            return vector_output(path, vector_name(stem, scene))
    if kind := MESH_FORMATS.get(suffix):
        name = variable(stem)
        species = possible_species(scene) if scene.file_names.species else ()
        if (
            name in (*part_names(scene), *species)
            and scene.file_names.parts
            and (kind.textured if name == "water" else kind.instanced)
        ):
            return part_output(path, name)
        detail = None if named else budgeted(land, path)
        what = f"mesh, simplified to {detail.max_triangles:,} triangles" if detail else "mesh"
        write, check = partial(write_mesh, detail=detail), partial(check_mesh, detail=detail)
        return Output(path, what, write, check, contents=included(scene, kind.instanced) if kind.textured else ())
    # The targets call them so.
    found = find_map(stem, scene) or find_map(
        re.sub("^(weight|mask)_", "", stem) if scene.file_names.parts else stem, scene
    )
    return raster_output(path, found if found and scene.file_names.means_map(found) else "height")


def raster_output(path: Path, name: str = "height") -> Output:
    """The heights, or the map `name`, whatever the file is called."""
    if path.suffix.lower() not in FORMATS:
        known = [*FORMATS, *MESH_FORMATS, *VECTOR_FORMATS, *PICTURE_SUFFIXES] if name == "height" else FORMATS
        raise InputError(f"{path}: {unknown('format', path.suffix, known)}")
    what = "heights" if name == "height" else f"{name} map"
    return Output(path, what, partial(_write_layer, name), partial(_check_layer, name), layer=name)


def vector_output(path: Path, name: str, axes: Axes | None = None) -> Output:
    return Output(path, name, partial(write_vectors, name, axes), contents=[name])


def geopackage_output(path: Path, names: Sequence[str]) -> Output:
    return Output(path, "lines and points", partial(write_geopackage, names), check_geopackage, contents=names)


def part_output(path: Path, name: str) -> Output:
    return Output(path, f"mesh of the {name}", partial(write_part, name), contents=[name])


def _write_layer(name: str, staging: Staging, land: Land, path: Path) -> None:
    layer = map_layer(land, name, FORMATS[path.suffix.lower()].integers)
    write_raster(staging, path, replace(layer, made_by=land.scene.record), land.scene.export)


def _check_layer(name: str, land: Land, path: Path) -> float:
    channels = map_channels(name, FORMATS[path.suffix.lower()].integers, land)
    return check_raster(path, land.window, channels, land.scene.export)


def _check_picture(land: Land, path: Path) -> float:
    land.scene.render.check_eye(land.window, bool(land.scene.part))
    return 0


def _write_picture(staging: Staging, land: Land, path: Path) -> None:
    from terrain._render.client import RenderProcess
    from terrain._render.picture import write_picture

    with RenderProcess() as renderer:
        write_picture(staging, renderer, land, path)
