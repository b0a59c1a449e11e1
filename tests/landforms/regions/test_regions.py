import numpy as np
import pytest
from scipy import ndimage

import terrain

REGIONS = [
    {"name": "downs", "landform": "hills"},
    {
        "name": "range",
        "landform": "mountains",
        "outline": [[0, 5200], [8000, 5800], [8000, 8000], [0, 8000]],
        "elevation": [300, 1700],
    },
    {"name": "waste", "landform": "mesas", "centre": [6300, 2200], "radius": 1500},
    {"name": "fen", "landform": "marsh", "mask": "x < 0.3 and y < 0.3"},
]
NAMES = [region["name"] for region in REGIONS]
ERODE = {"kind": "erode", "resolution": 129}


def built(*steps, regions=REGIONS, size=129, first="regions"):
    grid = {"size": size, "extent": 8000}
    return terrain.build({"format": 2, "seed": 11, "grid": grid, "region": regions, "step": [{"kind": first}, *steps]})


def within(land, name):
    return ndimage.binary_erosion(land.map(name) > 0.99, iterations=3, border_value=1)


@pytest.fixture(scope="module")
def land():
    return built(ERODE, {"kind": "detail", "resolution": 129}, {"kind": "rivers", "resolution": 129}, size=257)


def test_the_weights_sum_to_one_and_borders_are_narrow(land):
    weights = np.array([land.map(name) for name in NAMES])
    np.testing.assert_allclose(weights.sum(axis=0), 1, atol=1e-5)
    assert (weights.max(axis=0) > 0.99).mean() > 0.9


def test_a_round_region_keeps_its_area_but_not_its_circle(land):
    inside = land.map("waste") > 0.5
    rows, columns = np.nonzero(inside & ~ndimage.binary_erosion(inside))
    radii = np.hypot(rows - rows.mean(), columns - columns.mean()) * land.cell_size
    assert inside.sum() * land.cell_size**2 == pytest.approx(np.pi * 1500**2, rel=0.3)
    assert radii.std() > 0.08 * radii.mean()


def test_each_region_has_its_own_heights_and_slopes(land):
    slope = {name: np.median(land.map("slope")[within(land, name)]) for name in NAMES}
    assert slope["range"] > 2 * slope["downs"] > 8 * slope["fen"]
    assert land.heights.max() == pytest.approx(1700, rel=0.2)
    assert np.median(land.heights[within(land, "fen")]) < 10


def test_one_drainage_crosses_the_borders(land):
    entering = ndimage.binary_dilation(land.map("range") > 0.5, iterations=3) & (land.map("downs") > 0.5)
    assert land.map("flow")[entering].max() > 1e6
    for feature in land.features("rivers")["features"]:
        assert np.all(np.diff(np.array(feature["geometry"]["coordinates"])[:, 2]) <= 0)


def test_a_window_has_the_bits_of_the_whole(land):
    again = built(ERODE, {"kind": "detail", "resolution": 129}, {"kind": "rivers", "resolution": 129}, size=257)
    np.testing.assert_array_equal(again.window(2000, 4000, 6000, 7000).heights, land.heights[32:129, 64:193])


@pytest.mark.parametrize(
    "landform", ["mountains", "hills", "plain", "marsh", "mesas", "canyons", "badlands", "volcanic"]
)
def test_every_landform_spans_the_elevation_that_is_asked(landform):
    heights = built(regions=[{"name": "all", "landform": landform, "elevation": [100, 500]}]).heights
    assert 99 < heights.min() < 200
    assert 460 < heights.max() < 501


def test_canyons_are_a_few_gorges_in_a_plateau_and_badlands_low_and_cut_all_over():
    canyons, badlands = (
        built(ERODE | {"resolution": 257}, regions=[{"name": "all", "landform": landform}], size=257).heights
        for landform in ("canyons", "badlands")
    )
    assert 0.45 < (canyons > canyons.max() - 0.12 * np.ptp(canyons)).mean() < 0.85
    assert np.ptp(canyons) > 4 * np.ptp(badlands)
    summits = [(heights - ndimage.grey_opening(heights, 3) > 4).mean() for heights in (canyons, badlands)]
    assert summits[1] > 2 * summits[0]


def test_a_narrow_range_has_saddles_spurs_and_foothills():
    band = {"name": "range", "landform": "mountains", "mask": "y > 0.4 and y < 0.6"}
    land = built(regions=[{"name": "low", "landform": "plain"}, band])
    heights, outside = land.heights, ndimage.distance_transform_edt(land.map("range") < 0.5) * land.cell_size
    crest = heights.max(axis=0)
    assert (ndimage.grey_closing(crest, 25) - crest).max() > 0.25 * crest.max()
    foothills = heights[(outside > 100) & (outside < 300)]
    assert np.quantile(foothills, 0.9) > 1.5 * np.quantile(foothills, 0.1) and foothills.max() > 120
    assert heights[outside > 1800].max() < 50


@pytest.mark.parametrize("strength", [{"range": 0.2}, "1 - 0.8 * range"])
def test_a_key_varies_by_region_or_by_formula(strength):
    usual, young = built(ERODE), built(ERODE | {"strength": strength})
    wear = [land.map("wear")[within(usual, "range")].mean() for land in (usual, young)]
    assert wear[1] < 0.5 * wear[0]


def test_no_lake_lies_where_lakes_are_none():
    land = built(ERODE | {"lakes": {"range": 0, "downs": 20}})
    assert not land.map("water")[within(land, "range") | within(land, "waste")].any()


def test_regions_lie_on_land_that_is_made_another_way():
    regions = [{"name": "low"}, {"name": "high", "mask": "z > 0.6"}]
    land = built(regions=regions, first="srmbm")
    assert land.heights[land.map("high") > 0.5].mean() > land.heights[land.map("low") > 0.5].mean()


@pytest.mark.parametrize("hidden", [{"centre": [100, 100], "radius": 0.01}, {"mask": "0"}])
def test_a_region_without_ground_gets_a_notice_and_the_rest_a_land(hidden):
    with pytest.warns(terrain.TerrainWarning, match="region 'none' has no ground"):
        land = built(regions=[REGIONS[0], {"name": "none", "landform": "volcanic", **hidden}])
        assert land.map("downs").min() == 1


def test_a_later_region_lies_over_an_earlier_one():
    circles = [{"name": name, "centre": [4000, 4000], "radius": radius} for name, radius in (("a", 3000), ("b", 1000))]
    land = built(regions=circles)
    assert (land.map("b")[64, 64], land.map("a")[0, 0]) == (1, 1)


@pytest.mark.parametrize(
    ("regions", "step", "message"),
    [
        ([{"name": "a", "landform": "hils"}], ERODE, r"region 1 \('a'\): landform: .*hills"),
        ([{"name": "a"}, {"name": "b"}], ERODE, "'a' already takes all that is left"),
        ([{"name": "a"}, {"name": "a", "mask": "x"}], ERODE, "region 2"),
        ([{"name": "a", "mask": "x", "centre": [1, 1]}], ERODE, "only one of centre, outline and mask"),
        ([], ERODE, r"needs a \[\[region\]\]"),
        (REGIONS, ERODE | {"strength": {"rang": 1}}, "strength: .*'rang'.*range"),
        (REGIONS, ERODE | {"strength": {"range": 9}}, "in range: strength"),
    ],
)
def test_mistakes_are_named(regions, step, message):
    with pytest.raises(terrain.InputError, match=message):
        built(step, regions=regions)
