"""QGIS, ArcGIS and GDAL."""

from collections.abc import Iterator
from pathlib import Path

from terrain._export.output import Output, raster_output, vector_output
from terrain._export.targets import contents
from terrain._export.targets.base import Target, each_tile, number, setting
from terrain._export.tiles import Tiling
from terrain._export.vectors.axes import Axes
from terrain._maps.cover.materials import material_names
from terrain._scene.land import Land

_LAYERS = ("height", "hillshade", "slope", "colour", "materials", "normals")


class Gis(Target):
    """QGIS, ArcGIS and GDAL: cloud-optimised GeoTIFFs of heights and maps, with rivers, lakes, roads and points."""

    title = "GIS"

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        scene, axes = land.scene, Axes.of_place(land.grid)
        water = ("water", "water_level") if contents.has_water(scene) else ()
        maps = *_LAYERS, *water, *contents.mantles(scene), *scene.step_names
        return [
            *(raster_output(Path(f"{name}.tif"), name) for name in maps),
            *(vector_output(Path(f"{name}.geojson"), name, axes) for name in contents.lines(scene)),
            *(vector_output(Path(f"{name}.csv"), name, axes) for name in contents.point_sets(land)),
        ]

    def instructions(self, land: Land, tiling: Tiling) -> Iterator[str]:
        window, place = land.window, land.window.place
        across, down = (place.east - place.west) / (window.columns - 1), (place.north - place.south) / (window.rows - 1)
        suffix = "vrt" if tiling.tiled else "tif"

        yield f"Add height.{suffix} as a raster layer. There is nothing to enter; it should report:"
        yield setting("CRS", " ".join(place.crs.split()) if place.crs else "none")
        yield setting("Size", window.columns, window.rows)
        yield setting("Origin", place.west - across / 2, place.north + down / 2)
        yield setting("Pixel Size", across, -down)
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
