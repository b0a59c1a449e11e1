"""A scene may have 1000 steps, and a small one costs nothing far from its place."""

import pickle

import numpy as np
import pytest

import terrain
from terrain._landforms.drawn.patch import Patched

GROUND = {"kind": "fbm", "wavelength": 2000, "elevation": [50, 200]}


def build(*steps, size=65):
    return terrain.build({"format": 2, "grid": {"size": size, "extent": 4000}, "step": [GROUND, *steps]})


@terrain.step()
def lift_by_one(ground):
    """Raise the land by a metre."""
    return ground.heights + 1


def test_a_thousand_steps_build_in_windows_on_dask_and_after_pickling():
    land = build(*[{"kind": "lift_by_one"}] * 998, {"kind": "flatten", "centre": [3500, 3500], "radius": 100})
    part = land.window(0, 0, 1000, 1000).heights
    assert part == pytest.approx(build().heights[48:, :17] + 998, abs=0.01)
    assert np.array_equal(land.to_dask(33).compute(scheduler="threads"), land.heights)
    assert np.array_equal(land.heights[48:, :17], part)
    assert np.array_equal(pickle.loads(pickle.dumps(land)).heights, land.heights)
    assert not land.map("water").any()
    with pytest.raises(terrain.InputError, match="1000"):
        build(*[{"kind": "lift_by_one"}] * 1000)


def test_features_that_do_not_touch_never_read_each_other(monkeypatch):
    reads, read = [], Patched.heights
    monkeypatch.setattr(Patched, "heights", lambda self, window: reads.append(self) or read(self, window))
    land = build(*({"kind": "flatten", "centre": [300 + 480 * k, 2000], "radius": 30} for k in range(8)), size=257)
    stages = land._land.scene.stages()
    assert not reads
    stages[-1].heights(land.window(200, 1900, 400, 2100)._land.window)
    assert len(reads) == 1


def test_overlapping_features_are_the_same_in_any_window():
    places = np.random.default_rng(1).uniform(1500, 2500, (6, 2)).tolist()
    steps = [{"kind": "lake", "centre": place, "radius": 90, "name": f"lake{k}"} for k, place in enumerate(places[:2])]
    steps += [{"kind": "flatten", "centre": place, "radius": 60} for place in places[2:4]]
    steps += [{"kind": "road", "path": places[2:5], "grade": 30}, {"kind": "road", "path": places[3:], "grade": 30}]
    land = build(*steps, size=257)
    parts = {name: land.window(1750, 1500, 2250, 2125).map(name) for name in ("height", "water", "lake1", "rock")}
    for name, part in parts.items():
        assert np.array_equal(part, land.map(name)[120:161, 112:145]), name


def test_a_mountain_lower_than_the_ground_leaves_a_land_with_its_coast():
    steps = [GROUND | {"elevation": [-60, 200]}, {"kind": "mountain", "path": [[1000, 1000, -70]]}, {"kind": "coast"}]
    with pytest.warns(terrain.TerrainWarning, match="lower than the ground"):
        heights = terrain.build({"grid": {"size": 65, "extent": 2000}, "water": {"level": 0}, "step": steps}).heights
    assert heights.min() < 0 < heights.max()
