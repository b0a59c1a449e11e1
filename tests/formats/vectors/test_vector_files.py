"""One square field, in each format and system of coordinates that people have it in."""

import json
import sqlite3
import sys
import zipfile

import numpy as np
import pyogrio.raw
import pytest
import shapely
from surveyed_land import CRS, EAST, GROUND, NORTH, SOUTH, WEST, box, geojson, line, lonlat, marked, polygon, utm

import terrain
from terrain._formats.vectors import read_vectors

FIELD, OTHER = box(204, 604, 404, 804), box(604, 204, 804, 404)
INSIDE = (abs(EAST - 304) < 100) & (abs(NORTH - 704) < 100)
VIRTUAL = "<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>{}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"


def is_the_field(folder, mask):
    return np.abs(marked(folder, mask).map("field") - INSIDE).max() < 0.01


def written(path, rings=(FIELD,), uses=("wood",), **more):
    shapes = shapely.to_wkb([shapely.Polygon(utm(ring)) for ring in rings])
    pyogrio.raw.write(path, shapes, [np.array(uses, object)], ["use"], geometry_type="Polygon", crs=CRS, **more)
    return str(path)


def kml(extra=""):
    ring = " ".join(f"{x},{y},0" for x, y in lonlat(FIELD))
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{extra}<Folder>'
        f"<name>Äcker</name><Placemark><name>Süd</name><Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}"
        "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder></Document></kml>"
    )


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.fgb"])
def test_binary_formats_under_an_awkward_path(tmp_path, name):
    (tmp_path / "plain").mkdir()
    written(tmp_path / "plain" / name)
    folder = (tmp_path / "plain").rename(tmp_path / "a!b #1.zip files")
    for file in folder.iterdir():
        file.rename(file.with_name(file.name.upper()))
    assert is_the_field(tmp_path, str(folder / name.upper()))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_kml_in_any_encoding(tmp_path, encoding):
    (tmp_path / "a.kml").write_text(kml(), encoding)
    assert is_the_field(tmp_path, {"file": str(tmp_path / "a.kml"), "where": {"name": "süd"}})


def test_packed_files(tmp_path):
    written(tmp_path / "woods.shp")
    written(tmp_path / "ponds.shp", [OTHER])
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as packed, zipfile.ZipFile(tmp_path / "a.kmz", "w") as kmz:
        kmz.writestr("doc.kml", kml())
        for file in tmp_path.glob("*ds.*"):
            packed.write(file, f"extract/{file.name}")
    assert is_the_field(tmp_path, str(tmp_path / "a.kmz"))
    assert is_the_field(tmp_path, {"file": str(tmp_path / "all.zip"), "layer": "Woods"})
    with pytest.raises(terrain.InputError, match="holds ponds, woods; choose one with layer"):
        marked(tmp_path, str(tmp_path / "all.zip"))


def test_features_are_picked_by_layer_and_attribute(tmp_path):
    file = written(tmp_path / "a.gpkg", [FIELD, OTHER], ["wood", "farm"], layer="areas")
    written(file, [OTHER], layer="more")
    assert is_the_field(tmp_path, {"file": file, "layer": "areas", "where": {"use": ["wood", "scrub"]}})
    for mask, message in [
        (file, "has the layers areas, more"),
        ({"file": file, "layer": "area"}, "did you mean 'areas'"),
        ({"file": file, "layer": "areas", "where": {"uses": "wood"}}, "did you mean 'use'"),
        ({"file": file, "layer": "areas", "where": {"use": "' OR 1=1"}}, "its values are wood, farm"),
    ]:
        with pytest.raises(terrain.InputError, match=message):
            marked(tmp_path, mask)


@pytest.mark.parametrize("where", [{"Code": "41"}, {"code": 41.0}, {"tall": True}, {"wet": False}])
def test_geojson_is_picked_alike_and_needs_no_extra(tmp_path, monkeypatch, where):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    properties = {"code": 41, "tall": "yes"}, {"code": 11, "wet": True}
    file = geojson(tmp_path / "a.geojson", polygon(FIELD), polygon(OTHER), properties=properties)
    assert is_the_field(tmp_path, {"file": file, "where": where})
    (tmp_path / "a.kml").write_text(kml(), "utf-8")
    with pytest.raises(terrain.InputError, match=r"needs pyogrio.*\[gis\]"):
        marked(tmp_path, str(tmp_path / "a.kml"))


def test_openstreetmap_tags_are_attributes(tmp_path):
    nodes = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(lonlat(FIELD[:4]), 1))
    way = "".join(f'<nd ref="{n}"/>' for n in (1, 2, 3, 4, 1))
    tags = '<tag k="natural" v="wood"/><tag k="leaf_type" v="mixed"/>'
    (tmp_path / "a.osm").write_text(f'<osm version="0.6">{nodes}<way id="1">{way}{tags}</way></osm>')
    where = {"natural": "wood", "leaf_type": "mixed"}
    assert is_the_field(tmp_path, {"file": str(tmp_path / "a.osm"), "layer": "multipolygons", "where": where})


def test_other_coordinates(tmp_path):
    named = {"type": "name", "properties": {"name": "http://www.opengis.net/def/crs/EPSG/0/32632"}}
    assert is_the_field(tmp_path, geojson(tmp_path / "a.geojson", polygon(FIELD, utm), crs=named))
    unnamed = geojson(tmp_path / "b.geojson", polygon(FIELD, utm))
    assert is_the_field(tmp_path, unnamed)
    assert is_the_field(tmp_path, {"outline": lonlat(FIELD)})
    assert is_the_field(tmp_path, {"outline": utm(FIELD)})
    assert marked(tmp_path, {"centre": lonlat([[304, 704]])[0], "radius": 60}).map("field")[INSIDE].sum() > 170
    # These could be degrees too, but would not lie on the land.
    assert marked(tmp_path, {"outline": box(4, 4, 84, 84)}).map("field").sum() == pytest.approx(100)
    header = f"ncols 129\nnrows 129\nxllcenter {WEST}\nyllcenter {SOUTH}\ncellsize 8"
    np.savetxt(tmp_path / "no_prj.asc", GROUND, "%.2f", header=header, comments="")
    scene = {
        "step": [{"kind": "import", "file": str(tmp_path / "no_prj.asc")}],
        "layer": [{"name": "a", "mask": unnamed}],
    }
    assert np.abs(terrain.build(scene).map("a") - INSIDE).max() < 0.01


def test_lines_and_labels_are_no_outlines_beside_a_polygon(tmp_path):
    label = {"type": "Point", "coordinates": lonlat([[300, 700]])[0]}
    file = geojson(tmp_path / "a.geojson", polygon(FIELD), label, line(OTHER[:3]))
    with pytest.warns(terrain.TerrainWarning, match="1 line was left out"):
        assert is_the_field(tmp_path, file)


def test_thousands_of_fields_that_share_edges_leave_no_seams(tmp_path):
    plots = [polygon(box(x, y, x + 4, y + 4), utm) for x in range(204, 404, 4) for y in range(604, 804, 4)]
    assert is_the_field(tmp_path, geojson(tmp_path / "a.geojson", *plots))


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".fgb", ".pbf", ".kml", ".gpx", ".osm", ".geojson"])
def test_a_file_cannot_stand_for_another(tmp_path, suffix):
    (tmp_path / f"b{suffix}").write_text(VIRTUAL.format(written(tmp_path / "a.shp")))
    with pytest.raises(terrain.InputError, match=r"does not begin as|is not"):
        read_vectors(tmp_path / f"b{suffix}")


def test_links_inside_a_file_are_not_followed(tmp_path):
    other = written(tmp_path / "a.shp", [OTHER])
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    (tmp_path / "a.kml").write_text(kml(VIRTUAL.format(other) + link), "utf-8")
    assert is_the_field(tmp_path, str(tmp_path / "a.kml"))
    database = sqlite3.connect(written(tmp_path / "a.gpkg"))
    database.execute("PRAGMA writable_schema = ON")
    statement = f"CREATE VIRTUAL TABLE b USING VirtualOGR({json.dumps(other)})"
    database.execute("INSERT INTO sqlite_master VALUES ('table', 'b', 'b', 0, ?)", [statement])
    database.commit()
    database.close()
    with pytest.raises(terrain.InputError, match="virtual table 'b'"):
        read_vectors(tmp_path / "a.gpkg")


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.shp"])
def test_a_truncated_file_is_refused(tmp_path, name):
    written(file := tmp_path / name)
    file.write_bytes(file.read_bytes()[:-60] if name != "a.gpkg" else file.read_bytes()[:9000])
    with pytest.raises(terrain.InputError, match=name):
        read_vectors(file)
