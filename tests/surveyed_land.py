"""A small real place, and the files of a GIS that go with it. Places are metres from its south-west sample."""

import json

import numpy as np
import rasterio
import rasterio.warp

import terrain

SIDE, CELL, CRS, WEST, SOUTH = 129, 8, "EPSG:32632", 400000, 5100000
EAST, NORTH = np.meshgrid(np.arange(SIDE) * float(CELL), np.arange(SIDE)[::-1] * float(CELL))
GROUND = (500 + 0.05 * NORTH + 4 * np.sin(EAST / 90) + 2 * np.cos(NORTH / 60)).astype(np.float32)


def raster(path, values, west=0, north=1024, cell=CELL, **more):
    """A GeoTIFF whose north-west sample is at that place."""
    bands = values.reshape(-1, *values.shape[-2:])
    corner = rasterio.Affine(cell, 0, WEST + west - cell / 2, 0, -cell, SOUTH + north + cell / 2)
    with rasterio.open(path, "w", "GTiff", *bands.shape[:0:-1], len(bands), CRS, corner, bands.dtype, **more) as file:
        file.write(bands)
    return str(path)


def utm(places):
    return [[WEST + east, SOUTH + north, *rest] for east, north, *rest in np.asarray(places, float).tolist()]


def lonlat(places):
    points = np.array(utm(places))
    points[:, :2] = np.transpose(rasterio.warp.transform(CRS, "EPSG:4326", points[:, 0], points[:, 1]))
    return points.tolist()


def in_metres(coordinates):
    points = np.array(coordinates)
    points[:, :2] = np.transpose(rasterio.warp.transform("EPSG:4326", CRS, *points[:, :2].T)) - (WEST, SOUTH)
    return points


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def polygon(ring, system=lonlat):
    return {"type": "Polygon", "coordinates": [system(ring)]}


def line(places):
    return {"type": "LineString", "coordinates": lonlat(places)}


def geojson(path, *geometries, properties=(), **members):
    features = [
        {"type": "Feature", "properties": own, "geometry": geometry}
        for geometry, own in zip(geometries, properties or [{}] * len(geometries), strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}))
    return str(path)


def surveyed(folder, *steps, ground=GROUND, size=None, **tables):
    first = {"kind": "import", "file": raster(folder / "ground.tif", ground)}
    return terrain.build({"step": [first, *steps], **tables}, size=size)


def marked(folder, mask, size=None):
    """A land whose step `field` has this mask. Its map `field` gives the weights."""
    return surveyed(folder, {"kind": "fbm", "elevation": [0, 0], "name": "field", "mask": mask}, size=size)


def at(values, places):
    from scipy import ndimage

    east, north = np.asarray(places, float)[:, :2].T * (len(values) - 1) / 1024
    return ndimage.map_coordinates(values, [len(values) - 1 - north, east], order=1, mode="nearest")
