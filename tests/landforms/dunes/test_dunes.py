from functools import cache

import numpy as np
import pytest
from ground import assert_repeats, assert_windows_are_exact, by_product, on_ground
from scipy import ndimage

FORMS = ["transverse", "barchan", "linear", "star"]


@cache
def field(form="transverse", tilt=0.0, **keys):
    step = {"kind": "dunes", "form": form, "height": 20, "wind": 270, "small_dunes": 0} | keys
    return on_ground(lambda x, y: 100 + tilt * x, step, size=385, extent=960.0)[0]


def slopes(land):
    """Degrees, and the gradients to the east and south."""
    south, east = np.gradient(land.heights, land.cell_size)
    return np.degrees(np.arctan(np.hypot(south, east))), east, south


@pytest.mark.parametrize("form", FORMS)
def test_the_steepest_sand_is_at_the_angle_of_repose(form):
    land = field(form)
    slope = slopes(land)[0]
    assert 30 < np.median(slope[slope > 25]) < 34 and np.quantile(slope, 0.999) < 35
    assert np.ptp(land.heights) == pytest.approx(20, rel=0.35)


@pytest.mark.parametrize("tilt", [-0.08, 0.08])
def test_so_it_is_on_sloping_ground(tilt):
    slope = slopes(field(tilt=tilt))[0]
    assert np.median(slope[slope > 27]) == pytest.approx(32.5, abs=1)


@pytest.mark.parametrize(("form", "wind"), [("transverse", 270), ("transverse", 30), ("barchan", 135)])
def test_backs_are_gentle_and_face_the_wind(form, wind):
    slope, east, south = slopes(field(form, wind=wind))
    climb = south * np.cos(np.radians(wind)) - east * np.sin(np.radians(wind))
    backs = slope[climb > 0.02]
    assert 5 < np.median(backs) < 15 and np.quantile(backs, 0.98) < 22
    assert (climb[slope > 28] < 0).mean() > 0.98


def test_a_brink_is_one_sample_wide():
    fall = -np.diff(field().heights, axis=1) / 2.5
    first = (fall[:, 3:] > 0.55) & (fall[:, 2:-1] <= 0.55)
    assert (fall[:, :-3][first] < 0.15).mean() > 0.8


def test_each_form_has_its_own_plan():
    def grain(form):
        _, east, south = slopes(field(form))
        return np.abs(east).mean() / np.abs(south).mean()

    assert grain("transverse") > 1.7 and grain("linear") < 0.5 and 0.7 < grain("star") < 1.4
    sand = by_product(field("barchan"), "sand") > 0.5
    assert 0.03 < sand.mean() < 0.4 and ndimage.label(sand)[1] > 2


def test_small_dunes_ride_on_the_backs():
    large, slope = field().heights, slopes(field())[0]
    small = field(small_dunes=1).heights - large
    assert 1.5 < small.max() < 4 and small[slope > 30].mean() < 0.05 * small[slope < 15].mean()


def test_sand_banks_against_rock_and_leaves_its_top_bare():
    def butte(x, y):
        return 120 * np.clip((160 - np.abs(x - 640)) / 30, 0, 1)

    land, ground = on_ground(butte, {"kind": "dunes", "height": 15, "wind": 270})
    sand = (land.heights - ground).mean(axis=0)
    assert sand.min() >= 0 and sand[47] > sand[81] > 15 and not sand[51:54].any()
    assert slopes(land)[0][:, 35:47].max() < 35


def test_nothing_grows_lies_or_flows_on_moving_sand():
    dunes = {"kind": "dunes", "height": 8, "mask": "x < 0.5"}
    land, _ = on_ground(lambda x, y: 50 + 0.03 * y + 2 * np.sin(x / 60), dunes, {"kind": "rivers", "resolution": 129})
    assert land.map("sand")[:, :50].min() > 0.99 and not land.map("water")[:, :50].any()
    points = np.concatenate([land.points(name)["x"] for name in ("trees", "rocks")])
    assert len(points) and points.min() > 500


def test_under_a_mask_they_shrink_and_leave_no_wall():
    land = field(mask="x < 0.5")
    assert (land.heights[:, 192:] == 100).all() and slopes(land)[0].max() < 36 and land.heights.max() > 115


def test_windows_and_tiles():
    assert_windows_are_exact(field(wind=200, small_dunes=1.5), "sand")
    assert_windows_are_exact(field("star", small_dunes=1))
    assert_repeats({"kind": "dunes", "height": 10, "wind": 250}, size=129, extent=500, relief=5)
