"""Without a `rivers` step too, water and flow are those of the ground as the last step leaves it."""

import numpy as np
from scipy import ndimage
from water_checks import built, loose_ends, sampled

from terrain._maps.water import drained_area, network, water_depth, water_level

ERODE = {"kind": "erode", "resolution": 129}


def test_a_masked_erosion_leaves_level_lakes():
    bowl = {"kind": "srmbm", "shape": "hypot(x - 0.5, y - 0.5)", "mix": 8, "elevation": [0, 400]}
    erode = {**ERODE, "strength": 0.1, "lakes": 1, "mask": "smoothstep(0.2, 0.8, x)"}
    land = built({"grid": {"extent": 2000}, "step": [bowl, erode]}, 257)
    wet = water_depth(land, land.window) > 0
    assert wet.mean() > 0.01 and np.ptp(water_level(land, land.window)[wet]) == 0


def test_no_lakes_means_dry_hollows():
    field = {"kind": "fbm", "hurst": 0.99, "wavelength": 300, "elevation": [0, 150]}
    land = built(
        {"grid": {"extent": 3000}, "step": [field, {**ERODE, "strength": 0.05, "sediment": 0, "lakes": 0}]}, 129
    )
    assert not water_depth(land, land.window).any() and not network(land).lakes


def test_no_river_crosses_ground_that_a_later_step_has_raised():
    steps = [{"kind": "srmbm"}, ERODE]
    before = built({"step": steps}, 129)
    inner = drained_area(before, before.window)[30:-30, 30:-30]
    row, column = np.add(np.unravel_index(inner.argmax(), inner.shape), 30)
    hill = f"smoothstep(0.1, 0, hypot(x - {column / 128}, y - {1 - row / 128}))"
    land = built({"step": [*steps, {"kind": "fbm", "elevation": [2000, 2001], "mask": hill}]}, 129)
    assert drained_area(land, land.window)[row - 2 : row + 3, column - 2 : column + 3].max() < inner.max() / 20
    assert not loose_ends(land)


def test_a_drawn_lake_has_water_and_an_outlet():
    lake = {"kind": "lake", "centre": [900, 1100], "radius": 150, "level": 95}
    land = built(
        {"grid": {"extent": 2000}, "step": [{"kind": "fbm", "elevation": [40, 130]}, lake, {**ERODE, "lakes": 0}]}, 257
    )
    wet = water_depth(land, land.window) > 0
    assert ndimage.label(wet)[1] >= 1 and (water_level(land, land.window)[wet] == 95).all()
    assert sampled(land, wet, np.array([[900, 1100]]), 0)
    assert any(reach.points[0, 2] == 95 > reach.points[-1, 2] for reach in network(land).reaches)
