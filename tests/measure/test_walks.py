"""Ways on foot, against ground whose shortest way is known."""

import math

import numpy as np
import pytest

import terrain


def level_with(walls, height=50.0, **tables):
    heights = np.ones((101, 101), np.float32)
    for wall in walls:
        heights[wall] = height
    return terrain.build(heights, cell_size=2, overrides=tables)


def length(way):
    return np.hypot(*np.diff(way[:, :2], axis=0).T).sum()


def test_walkable_is_dry_and_not_too_steep():
    land = terrain.build({"grid": {"size": 65, "extent": 500}, "water": {"level": 40}, "step": [
        {"kind": "fbm", "wavelength": 300, "elevation": [0, 150]}
    ]})  # fmt: skip
    walkable = land.map("walkable")
    assert np.array_equal(walkable, (land.map("slope") <= 35) & (land.map("water") == 0))
    assert 0.05 < walkable.mean() < 0.95


def test_on_open_ground_the_way_is_straight():
    way = level_with([]).route((3, 5), (171, 64))
    assert way[[0, -1]] == pytest.approx(np.array([[3, 5, 1], [171, 64, 1]]))
    assert length(way) == pytest.approx(math.hypot(168, 59))
    assert level_with([]).route((3, 5), (3, 5)) == pytest.approx(np.array([[3, 5, 1]]))


def test_it_goes_round_the_end_of_a_wall():
    land = level_with([np.s_[30:, 49:52]])
    way = land.route((20, 20), (180, 20))
    # The samples beside the wall are steep, so the corners to pass are at 94 and 106 m east, 144 m north.
    assert length(way) == pytest.approx(2 * math.hypot(74, 124) + 12, rel=0.02)
    assert land.map("walkable")[np.rint(100 - way[:, 1] / 2).astype(int), np.rint(way[:, 0] / 2).astype(int)].all()
    assert length(land.route((20, 20), (180, 20), max_slope=90)) == pytest.approx(160)
    assert land.window(10, 10, 190, 100).route((10, 10), (170, 10)) is None


def test_a_diagonal_ditch_of_water_cuts_it_off_unless_one_wades():
    land = level_with([np.diag_indices(101)], height=0.5, **{"water.level": 0.75})
    assert land.route((20, 20), (180, 180)) is None
    assert length(land.route((20, 20), (180, 180), max_depth=0.5)) == pytest.approx(160 * math.sqrt(2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (((0, 0), (500, 0)), r"b: \[500, 0\] is off the map"),
        (((0, math.nan), (5, 0)), "a: .* is off the map"),
        ((3, (5, 0)), "a: must be"),
        (("home", (5, 0)), "a: 'home' is no site"),
        (((0, 0), (5, 0), 100), "max_slope"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(terrain.InputError, match=message):
        level_with([]).route(*arguments)


def test_analyze_reports_each_two_named_sites():
    sites = {"West": [100, 500], "north_camp": [400, 900], "isle": [800, 300]}
    steps = [
        {"kind": "fbm", "elevation": [10, 11]},
        {"kind": "fbm", "elevation": [-31, -30], "mask": "x > 0.6 and x < 0.65"},
        *({"kind": "flatten", "name": name, "centre": centre, "radius": 20} for name, centre in sites.items()),
    ]
    land = terrain.build({"grid": {"size": 129, "extent": 1000}, "water": {"level": 0}, "step": steps})
    analysis = terrain.analyze(land)
    found = {(walk["start"], walk["end"]): walk["length"] for walk in analysis.to_dict()["walks"]}
    assert found == {
        ("west", "north_camp"): pytest.approx(500, abs=1),
        ("west", "isle"): None,
        ("north_camp", "isle"): None,
    }
    assert str(analysis).count("cut off") == 2
    assert length(land.route("west", "North Camp")) == pytest.approx(500)
