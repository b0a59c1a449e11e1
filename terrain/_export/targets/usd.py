"""Universal Scene Description: metres, X east, Y up, Z south."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from terrain._core.files.staging import Staging
from terrain._export.meshes import check_mesh, mesh_of
from terrain._export.meshes.parts import part_names, parts_of
from terrain._export.output import Output
from terrain._export.targets import assets, contents, weights
from terrain._export.targets.base import Target, each_tile, named_tiles
from terrain._export.tiles import Tiling
from terrain._export.vectors.axes import Axes
from terrain._maps.cover.materials import material_names
from terrain._scene.land import Land

_GROUND, _MODELS = "terrain.usdc", "models.usdc"


class Usd(Target):
    """USD, for Houdini, Omniverse, Maya and Blender: a level with materials, point instancers, a sky and a camera."""

    title = "USD"

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        scene, tiles = land.scene, [file for file, _ in named_tiles(tiling, _GROUND)]
        level = partial(_write_level, tiles, assets.SKY if scene.export.assets else None)
        return [
            Output(Path(_GROUND), "ground, water and instances", _write_ground, check_mesh, contents=part_names(scene)),
            Output(Path(_MODELS), "models", _write_models, tiled=False),
            Output(Path("level.usdc"), "the whole level", level, tiled=False),
            *(image.output() for image in (*weights.images(land), *contents.maps(scene))),
            *contents.tables(land, Axes(scale=(1, -1, 1), order=(0, 2, 1))),
            *([assets.textures(material_names(land), False), assets.sky()] if scene.export.assets else []),
        ]

    def instructions(self, land: Land, tiling: Tiling) -> Iterator[str]:
        yield "Open level.usdc. It is in metres, with X east, Y up and Z south."
        yield f"It refers to {each_tile(tiling, _GROUND)}, {_MODELS} and their images, so move the folder as a whole."
        yield "\nThe ground has one UsdPreviewSurface, whose images cover it once. For a material that holds up"
        yield "close by, blend repeating textures by the weights, which fit the primvar st."
        yield weights.describe(land)
        yield from contents.describe_maps(land, "north")
        yield from contents.describe_tables(land, "metres")


# usd-core is optional and slow to import, so each of these imports it only when it runs.


def _write_ground(staging: Staging, land: Land, path: Path) -> None:
    from terrain._export.meshes.usd.ground import write

    parts = parts_of(land, part_names(land.scene), thinned=False)
    write(staging, land, path, mesh_of(land, path), parts, _MODELS)


def _write_models(staging: Staging, land: Land, path: Path) -> None:
    from terrain._export.targets.usd_level import write_models

    write_models(staging, land, path)


def _write_level(tiles: list[str], sky: str | None, staging: Staging, land: Land, path: Path) -> None:
    from terrain._export.targets.usd_level import write_level

    write_level(tiles, sky, staging, land, path)
