"""The outputs that hold meshes, lines and points."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from terrain._core.errors import InputError, located, unknown
from terrain._export.meshes import MESH_FORMATS, budgeted, check_mesh, write_mesh, write_part
from terrain._export.meshes.parts import included, part_names
from terrain._export.output import PICTURE_SUFFIXES, Output
from terrain._export.vectors import VECTOR_FORMATS, vector_name, write_vectors
from terrain._export.vectors.axes import Axes
from terrain._export.vectors.geopackage import all_layers, check_geopackage, write_geopackage
from terrain._formats import FORMATS
from terrain._maps.species import possible_species
from terrain._scene.land import Land
from terrain._scene.names import variable


def geometry_output(path: Path, land: Land, named: bool = True) -> Output:
    """`output_for` a file that is neither a raster nor the picture."""
    scene, suffix, name = land.scene, path.suffix.lower(), variable(path.stem)
    if suffix == ".gpkg":
        layers = all_layers(land)
        return geopackage_output(path, [name] if name in layers else layers)
    if suffix in VECTOR_FORMATS:
        with located(str(path)):
            return vector_output(path, vector_name(path.stem.lower(), scene))
    if not (kind := MESH_FORMATS.get(suffix)):
        known = [*FORMATS, *MESH_FORMATS, *VECTOR_FORMATS, *PICTURE_SUFFIXES]
        raise InputError(f"{path}: {unknown('format', path.suffix, known)}")
    parts = *part_names(scene), *(possible_species(scene) if scene.file_names.species else ())
    if name in parts and scene.file_names.parts and (kind.textured if name == "water" else kind.instanced):
        return part_output(path, name)
    detail = None if named else budgeted(land, path)
    what = f"mesh, simplified to {detail.max_triangles:,} triangles" if detail else "mesh"
    write, check = partial(write_mesh, detail=detail), partial(check_mesh, detail=detail)
    return Output(path, what, write, check, contents=included(scene, kind.instanced) if kind.textured else ())


def vector_output(path: Path, name: str, axes: Axes | None = None) -> Output:
    return Output(path, name, partial(write_vectors, name, axes), contents=[name])


def geopackage_output(path: Path, names: Sequence[str]) -> Output:
    return Output(path, "lines and points", partial(write_geopackage, names), check_geopackage, contents=names)


def part_output(path: Path, name: str) -> Output:
    return Output(path, f"mesh of the {name}", partial(write_part, name), contents=[name])
