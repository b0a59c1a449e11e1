"""Unreal Engine's Landscape: centimetres, X east, Y south, Z up."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from terrain._core.grid import Window
from terrain._export.output import Output
from terrain._export.targets import contents, rasters, weights
from terrain._export.targets.base import coded_range, each_tile, named_tiles, setting
from terrain._export.targets.engine import Engine
from terrain._export.targets.level import north_west
from terrain._export.tiles import Tile, Tiling
from terrain._export.vectors.axes import Axes
from terrain._scene.land import Land

_COMPONENTS = {quads * sections: (quads, sections) for quads in (7, 15, 31, 63, 127, 255) for sections in (1, 2)}
"""A component's cells a side, with its quads a section and its sections a side."""
_MOST_COMPONENTS = 32
_MOST_CELLS = 8191
_CODE_OF_ZERO = 32768
_CODES_PER_UNIT = 128


class Unreal(Engine):
    """Unreal Engine Landscape: 16-bit PNG, a weight map for each layer, DirectX normals, foliage, an import script."""

    title = "Unreal Engine"
    square_cells = True
    script = "build_level.py"
    heights = "height.png"
    green_down = True
    preferred_sides = (126, 252, 504, 1008, 2016, 4032, 8128)

    def side_families(self, tiles: tuple[int, int] | None) -> Sequence[Sequence[int]]:
        return [_sides(component) for component in _COMPONENTS]

    def axes(self, land: Land, tiling: Tiling) -> Axes:
        grid, (row, column) = land.grid, _middle(land.whole)
        middle = column * grid.cell_size, grid.extent_north - row * grid.cell_north
        return Axes((*middle, 0.0), (100.0, -100 * grid.cell_size / grid.cell_north, 100.0), clockwise=True)

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        scene = land.scene
        ground = rasters.heights(self.heights), *weights.images(land)
        images = *ground, rasters.normals(green_down=True), rasters.colour(), *contents.maps(scene, green_down=True)
        return [
            *(image.output() for image in images),
            *contents.water_mesh(scene, ".glb"),
            *contents.tables(land, self.axes(land, tiling)),
            contents.script("place_points.py"),
        ]

    def ground_settings(self, land: Land, tiling: Tiling) -> dict[str, Any]:
        spacing = 100 * land.grid.cell_size
        return {"scale": [spacing, spacing, 100 * coded_range(land)[1] * _CODES_PER_UNIT]}

    def tile_settings(self, land: Land, tiling: Tiling, tile: Tile) -> dict[str, Any]:
        """A Landscape's own location is its north-west corner, at the height of the middle code."""
        east, south, _ = self.axes(land, tiling).placed(north_west(tile.window))
        low, step = coded_range(land)
        return {"position": [east, south, 100 * (low + _CODE_OF_ZERO * step)]}

    def steps(self, land: Land, tiling: Tiling) -> Iterator[str]:
        yield "Choose File > New Level > Empty Level."
        yield f"Import {each_tile(tiling, self.heights)} as a Landscape, with the first numbers below."
        yield f"Choose Tools > Execute Python Script, and then {self.script} in this folder."

    def by_hand(self, land: Land, tiling: Tiling) -> Iterator[str]:
        grid, (low, step) = land.grid, coded_range(land)
        tiles = named_tiles(tiling, self.heights)
        rows, columns = tiles[0][1].window.shape
        component = max(size for size in _COMPONENTS if columns - 1 in _sides(size) and rows - 1 in _sides(size))
        quads, sections = _COMPONENTS[component]
        spacing = 100 * grid.cell_size

        yield "In Landscape mode choose Manage > New > Import from File, and enter:"
        yield setting("Flip Y Axis", "off")
        yield setting("Scale", *self.ground_settings(land, tiling)["scale"])
        yield setting("Section Size", f"{quads}x{quads} Quads")
        yield setting("Sections Per Component", f"{sections}x{sections}")
        yield setting("Number of Components", (columns - 1) // component, (rows - 1) // component)
        yield setting("Overall Resolution", columns, rows)
        if tiling.tiled:
            yield "\nImport each tile as a Landscape of its own. They share their edges, so decline to join them."
        for file, tile in tiles:
            south, east = np.subtract(_middle(tile.window), _middle(land.whole))
            yield setting("Heightmap File", file)
            yield setting("Location", east * spacing, south * spacing, 100 * (low + _CODE_OF_ZERO * step))
        yield "\nZ is then the true height in centimetres. X runs east and Y south."
        yield weights.describe(land)
        yield "    Choose a material with these layers, and give each a weight-blended Layer Info and its file."
        yield "normals.png is DirectX (green down), which here is also world space. Turn sRGB off."
        yield f"colour.png covers the Landscape once: divide LandscapeCoords plus 0.5 by {columns}, {rows}."
        yield from contents.describe_maps(land, "south")
        if contents.has_water(land.scene):
            yield f"\nImport {each_tile(tiling, 'water.glb')} as a Static Mesh, with Build Nanite and Collision off:"
            yield "Nanite does not draw translucent water, and the collision hull would enclose much of the land."
            yield setting("Water Location", *self.axes(land, tiling).placed(np.zeros(3)))
        yield from contents.describe_tables(land, "the level's centimetres")
        yield "Make a Static Mesh Foliage for each. Copy place_points.py to Content/Python, and in the Python console:"
        yield '    import place_points; place_points.place("FOLDER/trees.csv", "/Game/YOUR_FOLIAGE_TYPE")'


def _middle(window: Window) -> tuple[int, int]:
    """The row and column that the import dialog places, rounded down to a sample."""
    return window.row + (window.rows - 1) // 2, window.column + (window.columns - 1) // 2


def _sides(component: int) -> range:
    return range(component, min(_MOST_COMPONENTS * component, _MOST_CELLS) + 1, component)
