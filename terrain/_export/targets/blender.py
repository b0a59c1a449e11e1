"""Blender: metres, X east, Y north, Z up."""

import math
from collections.abc import Iterator
from pathlib import Path

from terrain._export.geometry import geometry_output, part_output
from terrain._export.meshes.parts import MOST_INSTANCES, included, part_names
from terrain._export.output import Output
from terrain._export.targets import contents, rasters, weights
from terrain._export.targets.base import each_tile, named_tiles, setting
from terrain._export.targets.engine import Engine
from terrain._export.tiles import Tiling
from terrain._export.vectors.axes import Axes
from terrain._scene.land import Land
from terrain._scene.scene import Scene


class Blender(Engine):
    """Blender: a script that opens a finished scene, a textured GLB, EXR heights, weight maps, OpenGL normals."""

    title = "Blender"
    script = "open.py"
    heights = "height.exr"

    def axes(self, land: Land, tiling: Tiling) -> Axes:
        return Axes()

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        scene = land.scene
        ground = rasters.heights(self.heights, as_rgb=True), *weights.images(land)
        images = *ground, rasters.normals(), rasters.colour(), *contents.maps(scene)
        return [
            geometry_output(Path("terrain.glb"), land),
            *(part_output(Path(f"{name}.glb"), name) for name in _apart(scene)),
            *(image.output() for image in images),
            *contents.tables(land, self.axes(land, tiling)),
        ]

    def steps(self, land: Land, tiling: Tiling) -> Iterator[str]:
        yield "In this folder, run: blender --python open.py"

    def by_hand(self, land: Land, tiling: Tiling) -> Iterator[str]:
        grid, (low, high) = land.grid, land.height_range()
        far = 10 ** math.ceil(math.log10(4 * max(grid.extent, grid.extent_north, abs(low), abs(high))))

        meshes = ", ".join(each_tile(tiling, f"{name}.glb") for name in ("terrain", *_apart(land.scene)))
        yield f"Choose File > Import > glTF 2.0 and {meshes}."
        yield "Everything falls into place. X runs east, Y north, and Z is the true height."
        yield "To see all of it, enter these under View in the sidebar (N) and for the camera, then press Home:"
        yield setting("Clip Start", far / 1e5)
        yield setting("Clip End", far)
        yield "\nheight.exr holds metres, to shape a flat grid instead, with a Displace modifier in UV coordinates:"
        yield setting("Color Space", "Non-Color")
        yield setting("Extension", "Extend")
        yield setting("Interpolation", "off")
        yield setting("Clamp", "off")
        yield setting("Midlevel", 0)
        yield setting("Strength", 1)
        for file, tile in named_tiles(tiling, self.heights):
            window, (west, south), (width, depth) = tile.window, tile.window.corner, tile.window.extents
            yield setting("Image", file)
            yield setting("Subdivisions", window.columns - 1, window.rows - 1)
            yield setting("Dimensions", width, depth)
            yield setting("Location", west + width / 2, south + depth / 2, 0)
        yield "\nThe other images fit the mesh's UV map. Set all but colour.png to Non-Color."
        yield weights.describe(land)
        yield "normals.png is OpenGL (green up). In an Object Space Normal Map node it restores a simplified mesh."
        yield from contents.describe_maps(land, "north")
        yield from contents.describe_tables(land, "metres")
        yield f"A GLB holds at most {MOST_INSTANCES:,} of each, spread evenly, as objects that share a mesh: edit that"
        yield "to change them all. For all of the points, use Import CSV and Instance on Points in Geometry Nodes."


def _apart(scene: Scene) -> list[str]:
    """The parts that are not in the land's own file."""
    absent = [*included(scene, instanced=True), *([] if contents.has_water(scene) else ["water"])]
    return [name for name in part_names(scene) if name not in absent]
