"""The files that a folder has once, however many tiles it has: textures, models, the sky and the backdrop."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from terrain._assets.models.glb import model_glb
from terrain._core.files.staging import Staging
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._export.meshes.parts import WATER_ROUGHNESS, part_names
from terrain._export.output import Output
from terrain._export.surroundings import surroundings, write_panorama
from terrain._formats.codecs.png import encode
from terrain._formats.gltf import Document, y_up
from terrain._maps.land_assets import model_of, set_names, textures_of
from terrain._scene.land import Land

SKY, AMBIENT_SKY = "sky.exr", "sky_ambient.exr"
TEXTURE_MAPS = ("colour", "normal", "roughness", "height")


def texture_file(material: str, kind: str) -> str:
    return f"textures/{material}_{kind}.png"


def model_file(name: str) -> str:
    return f"models/{name}.glb"


def backdrop_file(land: Land) -> str:
    """A scatter of that name keeps its own GLB."""
    return "backdrop-land.glb" if "backdrop" in part_names(land.scene) else "backdrop.glb"


def textures(names: Sequence[str], green_down: bool) -> Output:
    first, *others = (Path(texture_file(name, kind)) for name in names for kind in TEXTURE_MAPS)
    write, beside = partial(_write_textures, names, green_down), [path.name for path in others]
    return Output(first, "repeating textures", write, partial(_texture_bytes, len(names)), False, beside=beside)


def models(land: Land) -> Output:
    first, *others = (Path(model_file(name)) for name in set_names(land))
    return Output(first, "models", _write_models, tiled=False, beside=[path.name for path in others])


def sky() -> Output:
    return Output(Path(SKY), "the sky, as a panorama", _write_sky, tiled=False, beside=[AMBIENT_SKY])


def backdrop(land: Land) -> Output:
    return Output(Path(backdrop_file(land)), "the land beyond the edge", _write_backdrop, tiled=False)


def _write_sky(staging: Staging, land: Land, path: Path) -> None:
    around = surroundings(land)
    write_panorama(staging.path(path), around.sky)
    write_panorama(staging.path(path.with_name(AMBIENT_SKY)), around.ambient)


def _write_textures(names: Sequence[str], green_down: bool, staging: Staging, land: Land, path: Path) -> None:
    def encoded(name: str) -> dict[str, bytes]:
        maps = textures_of(land, name, land.scene.export.texture_size).maps(green_down)
        return {Path(texture_file(name, kind)).name: encode(np.ascontiguousarray(maps[kind])) for kind in TEXTURE_MAPS}

    with Task("Making textures", len(names)) as task:
        for files in in_order(encoded, names):
            for name, data in files.items():
                staging.path(path.with_name(name)).write_bytes(data)
            task.advance()


def _texture_bytes(count: int, land: Land, path: Path) -> float:
    return 6 * count * land.scene.export.texture_size**2


def _write_models(staging: Staging, land: Land, path: Path) -> None:
    names, size = set_names(land), land.scene.export.texture_size
    files = in_order(lambda name: model_glb(name, model_of(land, name, size)), names)
    with Task("Making models", len(names)) as task:
        for name, data in zip(names, files, strict=True):
            staging.path(path.with_name(Path(model_file(name)).name)).write_bytes(data)
            task.advance()


def _write_backdrop(staging: Staging, land: Land, path: Path) -> None:
    document, around, roots = Document(), surroundings(land), []
    colours = document.texture(document.stored(encode(around.colours)))
    for name, mesh in around.meshes.items():
        surface = {"baseColorTexture": colours, "roughnessFactor": WATER_ROUGHNESS if name == "sea" else 1}
        attributes = {"POSITION": y_up(mesh.positions), "NORMAL": y_up(mesh.normals), "TEXCOORD_0": mesh.uvs}
        number = document.stored_mesh(name, attributes, mesh.triangles, document.material(name, surface))
        roots.append(document.add("nodes", name=name, mesh=number))
    staging.path(path).write_bytes(document.file(roots))
