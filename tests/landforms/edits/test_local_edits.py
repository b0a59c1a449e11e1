"""A feature after erosion changes the ground within its reach, the water below it, and nothing else."""

import pickle

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import KDTree
from water_checks import built, loose_ends, spills, water_depth

import terrain
from terrain._api.landscape import Landscape

pytestmark = pytest.mark.filterwarnings("error::terrain.TerrainWarning")

CELL = 2000 / 256
STEPS = [
    {"kind": "srmbm", "wavelength": 700, "elevation": [20, 220]},
    {"kind": "valley", "path": [[300, 1700], [1000, 1000], [2000, 500]], "width": 400},
    {"kind": "erode", "resolution": 129},
    {"kind": "detail"},
    {"kind": "rivers", "resolution": 257},
    {"kind": "road", "name": "track", "path": [[1300, 1800], [1800, 1600]], "grade": 30},
]
EDITS = {
    "pond": ({"kind": "lake", "centre": [500, 500], "radius": 35}, 200),
    "lake on the river": ({"kind": "lake", "centre": [1000, 1000], "radius": 60}, 330),
    "mountain": ({"kind": "mountain", "path": [[500, 500, 330]], "width": 600}, 690),
    "valley": ({"kind": "valley", "path": [[500, 400], [900, 600]], "width": 150}, 380),
}
STAGES = {}


def build(*edits, at=3, steps=STEPS, **tables):
    scene = {"format": 2, "grid": {"size": 257, "extent": 2000}, "step": [*steps[:at], *edits, *steps[at:]], **tables}
    land = terrain.build(scene)._land
    land.once("surface", lambda: land.scene.surface(STAGES))
    return Landscape(land)


def metres_from(points):
    east, north = np.meshgrid(np.arange(257) * CELL, np.arange(256, -1, -1) * CELL)
    return KDTree(np.array(points)[:, :2]).query(np.stack([east, north], axis=-1))[0]


def rivers(land):
    return [np.array(river["geometry"]["coordinates"]) for river in land.features("rivers")["features"]]


@pytest.fixture(scope="module", params=EDITS)
def edited(request):
    edit, reach = EDITS[request.param]
    places = np.array(edit.get("path", [edit.get("centre")]))[:, :2]
    return build(edit), metres_from(np.linspace(places[0], places[-1], 50)) > reach


def test_beyond_its_reach_only_the_water_below_changes(edited):
    (land, far), before = edited, build()
    changed = far & ((land.heights != before.heights) | (land.map("water") != before.map("water")))
    assert changed.sum() < 0.02 * far.sum()
    assert not changed[metres_from(np.vstack(rivers(land) + rivers(before))) > 40].any()
    assert before.heights[changed].max(initial=0) < before.heights[~far].max()
    assert np.abs(land.heights - before.heights)[~far].max() > 2
    assert land.features("roads") == before.features("roads")


def test_every_river_still_falls_to_a_river_a_lake_or_the_edge(edited):
    lines = rivers(edited[0])
    heads = KDTree([line[0] for line in lines])
    shores = [lake["geometry"]["coordinates"][0] for lake in edited[0].features("lakes")["features"]]
    lakes = KDTree(np.vstack([[[-1e9, -1e9]], *(np.array(shore)[:, :2] for shore in shores)]))
    fine = edited[0]._land.grid.refined(2).whole
    depths = edited[0]._land.surface.by_product("lake", fine)
    columns, rows = np.rint(np.vstack(lines)[:, :2] * 2 / CELL).astype(int).T
    assert (depths[512 - rows, columns] > 0).mean() > 0.97
    for line in lines:
        assert np.diff(line[:, 2]).max() <= 1e-3
        end = line[-1]
        assert heads.query(end)[0] < 0.05 or lakes.query(end[:2])[0] < 3 * CELL or min(*end[:2], *2000 - end[:2]) < CELL


def test_windows_are_parts_of_the_whole(edited):
    fine = edited[0]._land.grid.refined(2).whole
    surface = pickle.loads(pickle.dumps(edited[0]._land.surface))
    parts = [(part, surface.heights(part), surface.by_product("rock", part)) for part in fine.blocks(300, 190)]
    heights, rock = surface.heights(fine), surface.by_product("rock", fine)
    for part, *values in parts:
        assert np.array_equal(values, [heights[part.within(fine)], rock[part.within(fine)]])


@pytest.mark.parametrize("at", [4, 5, 6])
def test_it_is_the_same_wherever_it_stands_after_erosion(at):
    pond = EDITS["pond"][0]
    assert np.array_equal(build(pond, at=at).heights, build(pond).heights)
    assert build(pond, at=at).map("water")[192, 64] > 1


def test_a_mountain_is_as_high_as_drawn_and_cut_by_valleys():
    def hollows(land):
        heights = land.heights
        return np.maximum(ndimage.gaussian_filter(heights, 2) - heights, 0)[metres_from([[500, 500]]) < 250].mean()

    mountain = EDITS["mountain"][0]
    land, plain = build(mountain, steps=STEPS[:4]), build({**mountain, "local": False}, at=4, steps=STEPS[:4])
    assert land.heights[188:197, 60:69].max() == pytest.approx(330, rel=0.03)
    assert hollows(land) > 1.1 * hollows(plain)


def test_a_road_that_it_reaches_stays_as_built():
    with pytest.warns(terrain.TerrainWarning, match="gives way to a road"):
        land = build({"kind": "mountain", "path": [[1550, 1550, 400]], "width": 500}, at=6)
    road = land.map("track") > 0
    assert np.array_equal(land.heights[road], build().heights[road])


def test_a_step_that_names_an_edit_comes_after_it():
    steps = [*STEPS[:3], {"kind": "detail", "mask": "1 - pond"}, STEPS[4]]
    scene = terrain.build({"format": 2, "step": [*steps[:3], {**EDITS["pond"][0], "name": "Pond"}, *steps[3:]]})
    assert scene._land.scene.order == [0, 1, 2, 3, 4, 5]


def test_format_1_draws_it_as_it_always_did():
    steps = [{**step, "draw": number} for number, step in enumerate([*STEPS[:3], EDITS["pond"][0]], 1)]
    saved = build(at=4, steps=[*STEPS[:3], EDITS["pond"][0]], format=1)
    assert np.array_equal(saved.heights, build({**steps[3], "local": False}, steps=steps[:3]).heights)


@pytest.mark.parametrize("seed", range(6))
def test_after_any_edits_the_water_has_banks_and_leads_somewhere(seed):
    first, second, third, fourth = np.random.default_rng(seed).uniform(300, 1700, (4, 2)).tolist()
    steps = [
        {"kind": "srmbm", "wavelength": 700, "elevation": [0, 40 + 40 * seed]},
        {"kind": "rivers", "resolution": 129, "floodplain": seed % 2, "waterfalls": 1},
        {"kind": "lake", "centre": first, "radius": 90},
        {"kind": "mountain", "path": [second], "width": 500},
        {"kind": "valley", "path": [third, fourth], "width": 200},
    ]
    land = built({"format": 2, "seed": seed, "grid": {"extent": 2000}, "step": steps}, 257, {})
    assert water_depth(land, land.window).astype(bool).mean() > 0.02
    assert spills(land).max() < 1e-3
    assert not loose_ends(land)


def test_a_lake_raises_the_level_ground_around_it_but_not_the_beds_of_rivers():
    steps = [{"kind": "fbm", "elevation": [50, 51]}, {"kind": "rivers", "resolution": 129, "lakes": 0}]
    before, land = build(steps=steps), build({"kind": "lake", "centre": [1000, 1300], "radius": 120}, steps=steps)
    around, wet = abs(metres_from([[1000, 1300]]) - 280) < 60, before.map("water") > 0
    rise = land.heights - before.heights
    assert (around & wet).sum() > 30
    assert np.median(rise[around & wet]) < 0.3 < 1 < np.median(rise[around & ~wet])
