"""The scenes and the sidecar of release 1.2 keep their land, water and points. Nothing in its folder is ever edited."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

import terrain

FOLDER = Path(__file__).parent / "release-1.2"
SOURCES = sorted([*(path.name for path in FOLDER.glob("*.toml")), *(path.stem for path in FOLDER.glob("*.*.json"))])

MAPS = {
    "regions.toml": ("temperature", "rain", "walkable"),
    "ice.toml": ("ice", "snow_depth"),
    "shore.toml": ("water",),
}
"""Besides those that the scene names."""


def fingerprint(name):
    land, tables = terrain.build(FOLDER / name), tables_of(name)
    heights = land.heights.astype(float)
    rows, columns = (np.linspace(0, length - 1, 15)[1:-1].round().astype(int) for length in heights.shape)
    parts = {part: land.map(part) for part in names_in(tables, "region", "step", "layer")}
    maps = parts | {each: land.map(each) for each in MAPS.get(name, ())}
    return {
        "size": list(land.size),
        "origin": list(land.origin),
        "crs": land.crs,
        "relief": float(np.ptp(heights)),
        "roughness": float(np.diff(heights, 2).std()),
        "wet": float(np.mean(land.map("water") > 0)),
        "waterfalls": len(land.features("waterfalls")["features"]),
        "points": {each: len(land.points(each)) for each in ("trees", *names_in(tables, "scatter"))},
        "means": {each: float(values.mean()) for each, values in maps.items()},
        # A pond or one region among ten covers too little of the map to move the median of its heights.
        "levels": {part: float(np.average(heights, weights=weights)) for part, weights in parts.items()},
        "heights": heights[np.ix_(rows, columns)].round(3).ravel().tolist(),
    }


def tables_of(name):
    return tomllib.loads((FOLDER / name).read_text("utf-8")) if name.endswith(".toml") else {}


def names_in(tables, *lists):
    return [table["name"] for each in lists for table in tables.get(each, ()) if "name" in table]


@pytest.fixture(scope="module")
def fingerprints():
    return json.loads((FOLDER / "fingerprints.json").read_text())


def test_every_scene_and_sidecar_has_a_fingerprint(fingerprints):
    assert sorted(fingerprints) == SOURCES


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize("name", SOURCES)
def test_it_opens_as_the_same_land(name, fingerprints):
    found, saved = fingerprint(name), fingerprints[name]
    for key in ("size", "origin", "crs"):
        assert found[key] == pytest.approx(saved[key]), key
    # Processors differ in the last bits, and erosion can turn that into a moved gully or meander.
    for key, share in (("relief", 0.01), ("roughness", 0.03), ("wet", 0.1), ("points", 0.05), ("means", 0.05)):
        assert found[key] == pytest.approx(saved[key], rel=share), key
    assert found["waterfalls"] == pytest.approx(saved["waterfalls"], rel=0.25, abs=3)
    assert found["levels"] == pytest.approx(saved["levels"], abs=0.01 * saved["relief"])
    assert np.median(np.abs(np.subtract(found["heights"], saved["heights"]))) < 0.001 * saved["relief"]
