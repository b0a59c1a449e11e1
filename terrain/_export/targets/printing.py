"""3D printing: millimetres, X east, Y north, Z up."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from terrain._core.files.staging import Staging
from terrain._core.grid import Window
from terrain._export.meshes import check_mesh
from terrain._export.meshes.detail import MeshDetail
from terrain._export.meshes.stl import Placement, write_solid
from terrain._export.output import Output
from terrain._export.targets import rasters
from terrain._export.targets.base import Target, named_tiles, number, setting
from terrain._export.tiles import Tiling
from terrain._scene.land import Land

_BASE_MM = 3.0
_TRIANGLES = 1_000_000
"""Slicers slow down past this, and it is already finer than a nozzle."""


class Print(Target):
    """3D printing: a watertight STL in millimetres, sized by export.print_size."""

    title = "3D printing"

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        export = land.scene.export
        triangles = export.max_triangles or (None if export.max_error else _TRIANGLES)
        detail = MeshDetail(export.max_error, triangles, solid=True)
        write = partial(_write, detail, tiling.window, _millimetres_per_metre(land, tiling))
        return [
            Output(Path("terrain.stl"), "solid", write, partial(check_mesh, detail=detail)),
            rasters.colour().output(),
        ]

    def instructions(self, land: Land, tiling: Tiling) -> Iterator[str]:
        scale, (low, high) = _millimetres_per_metre(land, tiling), _range(land, tiling.window)
        stretch = land.scene.export.print_exaggeration

        yield "Open the STL in a slicer at 100%. It lies flat on its base and needs no supports."
        yield setting("Units", "millimetres")
        yield setting("Scale", f"1:{number(1000 / scale)}")
        yield setting("Exaggeration", stretch)
        yield setting("Base (mm)", _BASE_MM)
        yield setting("Top of base (m)", low)
        yield setting("Highest point (mm)", round(_BASE_MM + (high - low) * scale * stretch, 2))
        for file, tile in named_tiles(tiling, "terrain.stl"):
            yield setting("File", file)
            yield setting("Footprint (mm)", *(round(side * scale, 2) for side in tile.window.extents))
        yield "\nX runs east and Y north. Set export.print_exaggeration to 1.5 or 2 for gentle land."
        if tiling.tiled:
            yield "Lay the tiles with x growing east and y growing south. Scale them all alike."
        yield "colour.png is the view from above, as a guide for painting."


def _millimetres_per_metre(land: Land, tiling: Tiling) -> float:
    return land.scene.export.print_size / max(max(tile.window.extents) for tile in tiling.tiles())


def _range(land: Land, printed: Window) -> tuple[float, float]:
    """Of what is printed, so that a summit does not stand on a block as tall as the whole map's relief."""
    if printed == land.grid.whole:
        return land.height_range()
    bands = list(printed.bands())
    return land.once(("range", printed), lambda: Land.joined_range(map(land.range_of, bands), len(bands)))


def _write(detail: MeshDetail, printed: Window, scale: float, staging: Staging, land: Land, path: Path) -> None:
    mesh = detail.mesh(land)
    west, south, _ = map(float, mesh.rim()[0])
    upright = scale * land.scene.export.print_exaggeration
    base = _range(land, printed)[0] - _BASE_MM / upright
    write_solid(staging, mesh, path, Placement(base, (west, south, base), (scale, scale, upright), "millimetres"))
