"""Unity's Terrain: metres, X east, Y up, Z north."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from terrain._core.errors import listed, warn
from terrain._export.output import Output
from terrain._export.targets import contents, rasters, weights
from terrain._export.targets.base import coded_range, each_tile, named_tiles, setting, tile_file
from terrain._export.targets.engine import Engine
from terrain._export.tiles import Tile, Tiling
from terrain._export.vectors.axes import Axes
from terrain._scene.land import Land

_WIDEST, _TALLEST = 100_000, 10_000
"""Metres. The Inspector cuts a larger terrain down to these."""


class Unity(Engine):
    """Unity Terrain: 16-bit RAW with the south row first, splat maps, OpenGL normals, plants and an import script."""

    title = "Unity"
    script = "BuildLevel.cs"
    heights = "height.raw"
    most_layers = 8
    """As many as HDRP draws."""

    def side_families(self, tiles: tuple[int, int] | None) -> Sequence[Sequence[int]]:
        return [[2**power] for power in range(5, 13)]

    def axes(self, land: Land, tiling: Tiling) -> Axes:
        """A level that is cut from a world begins at the origin, since far from it positions lose their precision."""
        return Axes((*land.whole.corner, 0.0), order=(0, 2, 1), clockwise=True)

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        scene, groups = land.scene, self.layers(land)
        if merged := [f"{' and '.join(group[1:])} as {group[0]}" for group in groups if len(group) > 1]:
            warn(f"Unity's HDRP draws {self.most_layers} terrain layers, so the splat maps paint {'; '.join(merged)}")
        if lost := [group[0] for group in groups[self.most_layers :]]:
            warn(f"Unity's HDRP draws {self.most_layers} terrain layers, so it will not show {listed(lost)}")
        ground = rasters.heights(self.heights, south_first=True), *weights.splats(groups)
        images = *ground, rasters.normals(), rasters.colour(), *contents.maps(scene)
        return [
            *(image.output() for image in images),
            *contents.water_mesh(scene, ".obj"),
            *contents.tables(land, self.axes(land, tiling)),
            contents.script("PlacePoints.cs"),
        ]

    def tint(self, tiling: Tiling) -> None:
        """Unity's terrain shaders have no place for one."""

    def ground_settings(self, land: Land, tiling: Tiling) -> dict[str, Any]:
        width, length = tiling.tiles()[0].window.extents
        return {"terrain_size": [width, 65536 * coded_range(land)[1], length]}

    def tile_settings(self, land: Land, tiling: Tiling, tile: Tile) -> dict[str, Any]:
        west, south = np.subtract(tile.window.corner, land.whole.corner).tolist()
        return {
            "weights": [tile_file(tiling, tile, image.file) for image in weights.splats(self.layers(land))],
            "position": [west, coded_range(land)[0], south],
        }

    def steps(self, land: Land, tiling: Tiling) -> Iterator[str]:
        yield f"Copy {self.script} into the project's Assets. Leave the rest of this folder outside it."
        yield "Choose Tools > Terrain > Build Level, and then level.json."
        yield "In HDRP only, give the scene's Volume an HDRI Sky with sky_ambient.exr, imported as a Cube."

    def by_hand(self, land: Land, tiling: Tiling) -> Iterator[str]:
        width, relief, length = self.ground_settings(land, tiling)["terrain_size"]
        tiles = named_tiles(tiling, self.heights)
        if max(width, length) > _WIDEST:
            warn(f"Unity's Inspector allows {_WIDEST} m a side, not {max(width, length):.0f}; use more --tiles")
        if relief > _TALLEST:
            warn(f"Unity's Inspector allows {_TALLEST} m of relief, not {relief:.0f}; scale all sizes down alike")

        each = " for each tile" if tiling.tiled else ""
        yield f"Add GameObject > 3D Object > Terrain{each}. In its Terrain Settings press Import Raw, and enter:"
        yield setting("Depth", "Bit 16")
        yield setting("Resolution", tiles[0][1].window.columns)
        yield setting("Byte Order", "Windows")
        yield setting("Flip Vertically", "off")
        yield setting("Terrain Size", width, relief, length)
        yield "\nThen set the Position in its Transform:"
        for file, tile in tiles:
            yield setting("File", file)
            yield setting("Position", *self.tile_settings(land, tiling, tile)["position"])
        yield "\nY is then the true height in metres. X runs east and Z north."
        names = [group[0] for group in self.layers(land)]
        yield f"splat_*.png hold, four to a file as RGBA, the share of {', '.join(names)}. They sum to 255."
        yield "    Turn sRGB and Alpha Is Transparency off, Read/Write on and Compression to None, and keep Max Size"
        yield f"    above their size. Add {len(names)} Terrain Layers in this order, and import the files with the"
        yield "    Terrain Tools package's Terrain Toolbox. In the Terrain Settings, under Texture Resolutions:"
        yield setting("Control Texture", tiles[0][1].window.columns - 1)
        yield "normals.png is OpenGL (green up), for level ground: use it on a plane or a distant stand-in."
        yield "colour.png covers the terrain once, as the only Terrain Layer, with this tiling:"
        yield setting("Size", width, length)
        yield from contents.describe_maps(land, "north")
        if contents.has_water(land.scene):
            yield f"\nDrag {each_tile(tiling, 'water.obj')} into the scene. Unity mirrors its X, so it needs:"
            yield setting("Water Position", *self.axes(land, tiling).placed(np.zeros(3)))
            yield setting("Water Rotation", 0, 180, 0)
        yield from contents.describe_tables(land, "the scene's metres")
        yield "Under Paint Trees add a tree for each. Add PlacePoints.cs to the Terrain, give it a file and that tree's"
        yield "number, and choose Place Points in its menu. A tree is turned only if its prefab has a LOD Group."
