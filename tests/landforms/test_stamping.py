"""A stamp lands where, as large and as turned as it was asked to, and shows no edge."""

import numpy as np
import pytest
from PIL import Image

import terrain

pytestmark = pytest.mark.filterwarnings("error::terrain.TerrainWarning")

X, Y = np.meshgrid(np.linspace(-1, 1, 101), np.linspace(1, -1, 101))
# One hill, east of the middle.
HILL = np.exp(-((X - 0.4) ** 2 + Y**2) / 0.02)
GROUND = {"kind": "fbm", "elevation": [-50, 50]}


def build(*steps):
    return terrain.build({"grid": {"size": 201, "extent": 2000}, "step": [GROUND, *steps]})


def stamped(tmp_path, values=HILL, bits=np.uint16, **keys):
    Image.fromarray(np.rint(values * np.iinfo(bits).max).astype(bits)).save(tmp_path / "stamp.png")
    stamp = {"kind": "stamp", "file": str(tmp_path / "stamp.png"), "centre": [800, 1200], "width": 1000, "height": 300}
    return build({**stamp, **keys})


@pytest.mark.parametrize("bits", [np.uint8, np.uint16])
@pytest.mark.parametrize(("rotation", "row", "column"), [(0, 80, 100), (90, 60, 80), (-90, 100, 80)])
def test_the_peak_is_where_and_as_high_as_asked(tmp_path, bits, rotation, row, column):
    added = stamped(tmp_path, bits=bits, rotation=rotation).heights - build().heights
    assert np.unravel_index(added.argmax(), added.shape) == (row, column)
    assert added.max() == pytest.approx(300, rel=0.01)


def test_a_grey_border_is_ground_level_and_a_negative_height_digs(tmp_path):
    added = stamped(tmp_path, 0.5 + 0.5 * HILL, height=-100).heights - build().heights
    assert (added.min(), added.max()) == pytest.approx((-100, 0), abs=0.5)


def test_a_picture_that_is_high_at_its_edge_leaves_no_step(tmp_path):
    land = stamped(tmp_path, (X + 1) / 2, name="ramp")
    added, footprint = land.heights - build().heights, land.map("ramp")
    # The edge stands 150 m high. A smooth step over 15 cells or more bends by at most 6 / 15² of that, plus its slope.
    assert np.abs(np.diff(added, 2)).max() < 150 * 6 / 15**2 + 1
    assert footprint[80, 80] == 1
    assert footprint[35, 35] == footprint[80, 131] == 0
    assert not added[footprint == 0].any()
    assert np.array_equal(
        stamped(tmp_path, (X + 1) / 2).window(900, 900, 1400, 1300).heights, land.heights[70:111, 90:141]
    )


@pytest.mark.parametrize("blend", ["max", "min", "replace", "multiply"])
def test_no_blend_changes_the_land_beyond_it(tmp_path, blend):
    heights, ground = stamped(tmp_path, blend=blend, height=2).heights, build().heights
    assert np.array_equal(heights[140:], ground[140:])
    assert not np.array_equal(heights, ground)


@pytest.mark.parametrize("falloff", [0, 0.4])
def test_a_land_that_replaces_itself_stays_as_it_is(tmp_path, falloff):
    build({"kind": "fbm", "elevation": [900, 1400]}).save(file := tmp_path / "land.tif")
    land = {"kind": "import", "file": str(file)}
    copy = {**land, "kind": "stamp", "centre": [1000, 1000], "blend": "replace", "falloff": falloff}
    heights = terrain.build({"step": [land]}).heights
    assert terrain.build({"step": [land, copy]}).heights == pytest.approx(heights, abs=1)
    turned = terrain.build({"step": [land, {**copy, "rotation": 30, "width": 1200}]}).heights
    assert np.abs(np.diff(turned)).max() < 2 * np.abs(np.diff(heights)).max()


def test_an_elevation_file_keeps_its_own_metres(tmp_path):
    header = "ncols 101\nnrows 101\nxllcorner 0\nyllcorner 0\ncellsize 5"
    np.savetxt(tmp_path / "hill.asc", 700 + 80 * HILL, header=header, comments="")
    added = (
        build({"kind": "stamp", "file": str(tmp_path / "hill.asc"), "centre": [1000, 1000]}).heights - build().heights
    )
    assert added[100, 110] == pytest.approx(80, abs=0.1)


def test_mistakes_are_named(tmp_path):
    with pytest.raises(terrain.InputError, match=r"step 2 \(stamp\): centre: .* is off the map"):
        stamped(tmp_path, centre=[3000, 0])
    with pytest.raises(terrain.InputError, match=r"stamp\.png: is the same height everywhere"):
        _ = stamped(tmp_path, 0 * HILL).heights
