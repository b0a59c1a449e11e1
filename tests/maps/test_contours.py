"""Contours against the circles of a cone."""

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

import terrain

X, Y = np.meshgrid(np.arange(101) * 10.0, np.arange(101)[::-1] * 10.0)
CONE = 302 - 0.5 * np.hypot(X - 400, Y - 600)


def lines(land):
    return [(each["properties"]["height"], shape(each["geometry"])) for each in land.features("contours")["features"]]


def cone(interval=None):
    return terrain.build(CONE, cell_size=10, overrides={"export.contour_interval": interval} if interval else None)


def test_a_cone_gives_circles_with_the_higher_ground_on_their_left():
    found = lines(cone(50))
    assert {height for height, _ in found} == set(range(-100, 301, 50))
    for height, line in found:
        x, y, z = np.array(line.coords).T
        assert (z == height).all()
        assert np.hypot(x - 400, y - 600) == pytest.approx(2 * (302 - height), abs=0.7)
        assert not line.is_closed or shapely.is_ccw(line)


def test_windows_share_the_interval_and_the_lines_of_the_whole():
    whole, part = cone(), cone().window(300, 500, 600, 800)
    heights = sorted({height for height, _ in lines(whole)})
    assert set(np.diff(heights)) == {5}
    box = shapely.box(300, 500, 600, 800)
    expected = sum(line.intersection(box).length for _, line in lines(whole))
    assert sum(line.length for _, line in lines(part)) == pytest.approx(expected, rel=1e-4)


def test_level_land_has_none():
    assert lines(terrain.build(np.full((9, 9), 5.0), cell_size=1)) == []


def test_the_table_lists_the_same_points(tmp_path):
    cone(100).save(tmp_path / "contours.csv")
    table = np.genfromtxt(tmp_path / "contours.csv", delimiter=",", names=True)
    assert table.dtype.names == ("line", "x", "y", "z")
    assert len(table) == sum(len(line.coords) for _, line in lines(cone(100)))


def test_a_scatter_of_that_name_keeps_it():
    scene = {"grid": {"size": 33, "extent": 300}, "step": [{"kind": "fbm", "elevation": [0, 5]}]}
    land = terrain.build(scene | {"scatter": [{"name": "contours", "spacing": 40}]})
    assert {each["geometry"]["type"] for each in land.features("contours")["features"]} == {"Point"}


def test_too_many_are_refused(tmp_path):
    with pytest.raises(terrain.InputError, match="the limit is 2000"):
        cone(0.01).features("contours")
    with pytest.raises(terrain.InputError, match="at most 4200x4200"):
        terrain.build("srmbm", size=8193).save(tmp_path / "contours.geojson")
