"""The GeoPackage and the QGIS project, read back with GDAL and an XML parser."""

import sys
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pyogrio.raw
import pytest
import shapely
from surveyed_land import CRS, SOUTH, WEST, in_metres, surveyed

import terrain

STEPS = (
    {"kind": "lake", "centre": [500, 500], "radius": 80},
    {"kind": "rivers", "resolution": 129},
    {"kind": "road", "name": "Große Straße", "path": [[100, 100], [900, 200]]},
)


@pytest.fixture(scope="module")
def land(tmp_path_factory):
    return surveyed(tmp_path_factory.mktemp("land"), *STEPS, scatter=[{"name": "trees", "spacing": 30}])


def test_it_holds_all_the_lines_and_points_in_the_lands_crs(land, tmp_path):
    (file,) = land.save(tmp_path / "a!b" / "level.gpkg")
    file = file.rename(tmp_path / "level.gpkg")
    for name in ("rivers", "lakes", "waterfalls", "roads", "contours", "trees"):
        about, _, shapes, columns = pyogrio.raw.read(file, name)
        features = land.features(name)["features"]
        assert (about["crs"], len(shapes)) == (CRS, len(features))
        for field, column in zip(about["fields"], columns, strict=True):
            assert list(column) == [feature["properties"][field] for feature in features]
    road = shapely.get_coordinates(shapely.from_wkb(pyogrio.raw.read(file, "roads")[2]), include_z=True)
    expected = in_metres(land.features("roads")["features"][0]["geometry"]["coordinates"])
    assert np.abs(road - (WEST, SOUTH, 0) - expected).max() < 0.002
    assert pyogrio.list_layers(land.save(tmp_path / "lakes.gpkg")[0]).tolist() == [["lakes", "Polygon"]]


@pytest.mark.parametrize("has_extra", [True, False])
def test_the_project_names_only_what_is_in_the_folder(land, tmp_path, monkeypatch, has_extra):
    if not has_extra:
        monkeypatch.setitem(sys.modules, "pyogrio", None)
        with pytest.raises(terrain.InputError, match="needs pyogrio"):
            land.save(tmp_path / "level.gpkg")
    land.export(tmp_path, target="gis")
    layers = ElementTree.parse(tmp_path / "project.qgs").findall("projectlayers/maplayer")
    assert {"roads", "rivers", "hillshade", "height"} <= {layer.findtext("layername") for layer in layers}
    for layer in layers:
        file, _, name = layer.findtext("datasource").partition("|layername=")
        assert (tmp_path / file).is_file()
        assert not name or name in pyogrio.list_layers(tmp_path / file)[:, 0]
        assert layer.findtext("srs/spatialrefsys/authid") == ("EPSG:4326" if file.endswith("json") else CRS)
        assert layer.find("pipe/rasterrenderer" if file.endswith("tif") else "renderer-v2") is not None
