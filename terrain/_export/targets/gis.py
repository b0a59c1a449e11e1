"""QGIS, ArcGIS and GDAL."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from terrain._core.extras import is_installed
from terrain._export.geometry import geopackage_output, vector_output
from terrain._export.output import Output, raster_output
from terrain._export.targets import contents
from terrain._export.targets.base import Target, each_tile, number, setting
from terrain._export.targets.qgis import ProjectLayer, write_project
from terrain._export.tiles import Tiling
from terrain._export.vectors.axes import Axes
from terrain._export.vectors.features import FEATURES, names_features
from terrain._export.vectors.geopackage import all_layers
from terrain._formats.metadata import GeoTransform
from terrain._maps.cover.materials import material_names
from terrain._maps.habitat import scatters
from terrain._scene.land import Land

_LAYERS = ("height", "hillshade", "slope", "colour", "materials", "normals")
_PACKAGE, _PROJECT = "level.gpkg", "project.qgs"


class Gis(Target):
    """QGIS, ArcGIS and GDAL: cloud-optimised GeoTIFFs of heights and maps, lines and points, and a QGIS project."""

    title = "GIS"

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        scene, axes = land.scene, Axes.of_place(land.grid)
        water = ("water", "water_level") if contents.has_water(scene) else ()
        maps = *_LAYERS, *water, *contents.ice_and_snow(scene), *scene.step_names
        return [
            *(raster_output(Path(f"{name}.tif"), name) for name in maps),
            *(vector_output(Path(f"{name}.geojson"), name, axes) for name in contents.lines(scene)),
            *(vector_output(Path(f"{name}.csv"), name, axes) for name in contents.point_sets(land)),
            *([geopackage_output(Path(_PACKAGE), packed)] if (packed := _packed(land, tiling)) else ()),
            Output(Path(_PROJECT), "QGIS project", partial(write_project, *_project_layers(land, tiling)), tiled=False),
        ]

    def instructions(self, land: Land, tiling: Tiling) -> Iterator[str]:
        window, place = land.window, land.window.place
        west, across, _, north, _, down = GeoTransform.of(window).to_gdal()
        suffix = "vrt" if tiling.tiled else "tif"

        yield f"In QGIS, open {_PROJECT}, which has the main layers styled. The rest of this text is for other tools.\n"
        yield f"Add height.{suffix} as a raster layer. There is nothing to enter; it should report:"
        yield setting("CRS", " ".join(place.crs.split()) if place.crs else "none")
        yield setting("Size", window.columns, window.rows)
        yield setting("Origin", west, north)
        yield setting("Pixel Size", across, down)
        yield "\nValues are float32 metres. The origin is the corner of the north-west pixel, not its centre."
        if not place.crs:
            yield "Positions are in metres. To put the land on Earth, set grid.crs and grid.origin in the scene."
        if tiling.tiled:
            yield "Each .vrt joins the tiles of that name, which overlap by one pixel."
        spacing = f"{number(round(land.grid.cell_size, 3))} by {number(round(land.grid.cell_north, 3))} m"
        yield f"slope.{suffix} is in degrees, for cells of {spacing} on the ground."
        yield f"hillshade.{suffix} is lit from the north-west. Multiply it over colour.{suffix} for a map."
        yield f"materials.{suffix} has a band for the share of each of {', '.join(material_names(land))}."
        yield f"normals.{suffix} has the bands east, north and up."
        if contents.has_water(land.scene):
            yield f"water.{suffix} is the depth of the water and water_level.{suffix} its surface, in metres."
        if names := contents.lines(land.scene):
            yield f"\nAdd these as vector layers: {', '.join(each_tile(tiling, f'{name}.geojson') for name in names)}."
            if place.crs:
                yield "They are in longitude and latitude, and the GIS projects them."
            else:
                yield "They are in the rasters' metres, which GeoJSON cannot say: set each layer's CRS to none."
        files = ", ".join(each_tile(tiling, f"{name}.csv") for name in contents.point_sets(land))
        yield f"\nAdd these as delimited text, with the point fields x, y and z and the rasters' CRS: {files}."
        if _packed(land, tiling):
            yield f"{_PACKAGE} has all those lines and points in one file, in the rasters' CRS."
        elif not tiling.tiled:
            yield f"With Terrain's extra gis installed, {_PACKAGE} would have all those lines and points in one file."


def _packed(land: Land, tiling: Tiling) -> list[str]:
    """The layers of the GeoPackage, if there is one."""
    if tiling.tiled or not is_installed("pyogrio"):
        return []
    absent = FEATURES.keys() - {"contours", *contents.lines(land.scene), *contents.point_sets(land)}
    return [name for name in all_layers(land) if name not in absent]


def _project_layers(land: Land, tiling: Tiling) -> tuple[list[ProjectLayer], list[ProjectLayer]]:
    """Vectors and rasters, from the top down. The vectors of tiles are too many files to list."""
    scene, packed = land.scene, _packed(land, tiling)
    sources = {name: f"{_PACKAGE}|layername={name}" for name in packed}
    if not (packed or tiling.tiled):
        sources = {name: f"{name}.geojson" for name in contents.lines(scene)}
    lines = [name for name in ("roads", "waterfalls", "lakes", "rivers", "contours") if names_features(name, scene)]
    vectors = [ProjectLayer(name, sources[name]) for name in lines if name in sources]
    vectors += [ProjectLayer(each.name, sources[each.name], is_points=True) for each in scatters(scene) if packed]
    suffix = "vrt" if tiling.tiled else "tif"
    names = "slope", "hillshade", "colour", "height"
    return vectors, [ProjectLayer(name, f"{name}.{suffix}", name in ("hillshade", "height")) for name in names]
