import numpy as np
import pytest
from ground import assert_repeats, assert_windows_are_exact, by_product, on_ground
from scipy import ndimage

import terrain

GLACIER = {"kind": "glacier", "snow_line": 1430, "resolution": 65}
MIDDLE = 192


def fork(x, y):
    """Two valleys that join and run south, down a step at y = 3000."""
    aside = np.abs(np.abs(x - 4000) - 0.5 * np.maximum(y - 4500, 0))
    return 0.16 * y + 130 * np.tanh((y - 3000) / 250) + (0.15 + y / 18000) * (1750 - np.abs(aside - 1750))


def built(*later, size=385, **keys):
    return on_ground(fork, GLACIER | keys, *later, size=size, extent=8000.0)


@pytest.fixture(scope="module")
def valley():
    return built()


def test_two_tongues_join_and_flow_far_below_the_snow_line(valley):
    land = valley[0]
    ice = land.map("ice")
    assert ndimage.label(ice[100] > 0.7 * ice[100].max())[1] == 2 and ndimage.label(ice[220] > 20)[1] == 1
    assert land.heights[ice > 5].min() < 700
    assert not ice[-20:].any()
    firn = by_product(land, "firn")
    whole = (ice > 5) & (by_product(land, "crevasse") == 0)
    assert firn[(land.heights > 1580) & whole].min() > 0.99 and not firn[land.heights < 1250].any()


def test_the_stress_on_the_bed_is_that_of_real_glaciers(valley):
    """The slope that counts is that over an ice thickness or so, not that of a crevasse's wall."""
    land, ice = valley[0], valley[0].map("ice")
    slope = ndimage.gaussian_gradient_magnitude(land.heights, 100 / land.cell_size) / land.cell_size
    assert 50e3 < np.median((900 * 9.81 * ice * slope)[ice > 10]) < 150e3


def test_the_bed_is_the_ground_as_it_was(valley):
    land, ground = valley
    icy = land.map("ice") > 0
    np.testing.assert_allclose(land.map("bedrock")[icy], ground[icy], atol=1e-3)
    plain = built(size=65, moraines=0)
    np.testing.assert_allclose(plain[0].heights - plain[0].map("ice"), plain[1], atol=1e-3)


def test_carving_lowers_the_bed_under_the_ice_alone():
    land, ground = built(size=65, moraines=0, carving=1)
    worn = ground - land.map("bedrock")
    assert worn[land.map("ice") > 100].mean() > 30 and np.abs(worn[-8:]).max() < 0.1


def test_a_medial_moraine_runs_down_from_the_fork(valley):
    rubble = by_product(valley[0], "moraine")[200:225].mean(axis=0)
    assert rubble[MIDDLE - 2 : MIDDLE + 3].max() > 0.6


def test_ridges_stand_around_the_snout(valley):
    land, ground = valley
    ridges = np.where(land.map("ice") > 0, 0, land.heights - ground)
    assert 8 < ridges.max() < 50 and not ridges[ground > 1600].any()
    assert by_product(land, "moraine")[ridges > 5].mean() > 0.6


def test_crevasses_cross_the_middle_of_the_ice_where_it_steepens(valley):
    land = valley[0]
    opened = by_product(land, "crevasse")[:, MIDDLE - 3 : MIDDLE + 4]
    north = np.linspace(8000, 0, 385)
    brow, foot = (opened[(north > low) & (north < low + 500)] for low in (3050, 2300))
    assert brow.mean() > 0.01 and brow.mean() > 4 * foot.mean()
    assert np.abs(np.diff(brow, axis=0)).mean() > 1.5 * np.abs(np.diff(brow, axis=1)).mean()


def test_it_is_in_the_materials_and_nothing_grows_on_it(valley):
    land = valley[0]
    assert land.map("glacier_ice").max() > 0.9
    assert (land.map("grass") + land.map("forest"))[land.map("ice") > 5].max() < 0.01


def test_a_river_leaves_the_snout():
    land, _ = built({"kind": "rivers", "resolution": 129}, size=129)
    ice, water = land.map("ice"), land.map("water")
    snout = np.flatnonzero(ice[:, 64] > 0.5).max()
    lines = [np.array(river["geometry"]["coordinates"]) for river in land.features("rivers")["features"]]
    assert min(np.hypot(line[0, 0] - 4000, line[0, 1] - (128 - snout) * 62.5) for line in lines) < 250
    assert not water[ice > 2].any()


def test_under_a_mask_it_thins_out_and_leaves_no_wall():
    land, ground = built(size=129, mask="y > 0.5")
    ice = land.map("ice")
    np.testing.assert_array_equal(land.heights[65:], ground[65:])
    assert ice[63].max() < 0.1 * ice.max() and ice.max() > 100


def test_the_snow_line_may_vary_and_follows_a_cold_climate():
    ice = built(size=65, snow_line="1400 + 3000 (x > 0.5)")[0].map("ice")
    assert ice[:, :30].sum() > 100 * ice[:, 40:].sum()
    step = {"kind": "glacier", "resolution": 65}
    cold, colder = (
        on_ground(fork, step, size=65, extent=8000.0, climate={"temperature": degrees})[0].map("ice").sum()
        for degrees in (9, 7)
    )
    assert colder > 1.5 * cold > 0


def test_a_snow_line_above_the_land_is_pointed_out():
    with pytest.warns(terrain.TerrainWarning, match="the land only reaches"):
        land, ground = built(size=33, snow_line=9000)
        np.testing.assert_array_equal(land.heights, ground)


def test_windows_and_tiles(valley):
    assert_windows_are_exact(valley[0], "ice", "moraine", "crevasse")
    assert_repeats({"kind": "glacier", "resolution": 65}, size=129, extent=6000, relief=1500)
