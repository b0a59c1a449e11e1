"""Strokes do what their brush says, at any size and in any window."""

import json

import numpy as np
import pytest

import terrain
from terrain._landforms.brushes import Stroke

pytestmark = pytest.mark.filterwarnings("error::terrain.TerrainWarning")

GROUND = {"kind": "fbm", "hurst": 0.6, "wavelength": 300, "elevation": [0, 40]}
LINE = {"path": [[200, 400], [600, 400]], "width": 160}


def build(strokes, size=201, **tables):
    steps = [GROUND, {"kind": "sculpt", "name": "touched", "strokes": strokes}]
    return terrain.build({"format": 2, "grid": {"size": size, "extent": 800}, "step": steps, **tables})


def scribble(count):
    random, brushes = np.random.default_rng(0), ("raise", "lower", "smooth", "level", "roughen")
    starts = random.uniform(300, 500, (count, 1, 2))
    paths = (starts + random.normal(0, 20, (count, 3, 2))).tolist()
    return [{"brush": brushes[k % 5], "path": path, "width": 60} for k, path in enumerate(paths)]


@pytest.mark.parametrize(("brush", "metres"), [("raise", 12), ("lower", -12)])
def test_a_stroke_moves_its_middle_by_its_amount_and_nothing_beyond_its_width(brush, metres):
    land = build([{"brush": brush, "amount": 12, **LINE}])
    added = land.heights - build([]).heights
    assert added[100, 50:151] == pytest.approx(metres, abs=1e-4)
    assert added[110, 100] == pytest.approx(metres * (1 - 0.5**2) ** 2, abs=1e-4)
    assert not added[land.map("touched") == 0].any()
    assert not added[120:].any()


def test_level_keeps_the_height_that_the_earlier_strokes_left_at_its_start():
    dab = {"path": [[200, 400]], "width": 400, "amount": 50}
    heights = build([dab, {"brush": "level", **LINE}]).heights
    assert np.ptp(heights[91:110, 50:151]) == 0
    assert heights[100, 100] == pytest.approx(build([dab]).heights[100, 50], abs=2)
    assert build([{"brush": "level", "height": 77, **LINE}]).heights[100, 100] == 77


def test_smooth_takes_bumps_away_and_roughen_adds_them():
    def bumps(*strokes):
        return np.diff(build(list(strokes)).heights[92:109, 50:151], 2).std()

    rough = {"brush": "roughen", "amount": 6, **LINE}
    assert bumps(rough) > 1.5 * bumps()
    assert bumps(rough, {"brush": "smooth", **LINE}) < 0.1 * bumps()
    assert (build([rough]).heights - build([]).heights)[92:109, 50:151].std() == pytest.approx(6, rel=0.35)


def test_strokes_hold_in_windows_and_at_other_sizes():
    land = build(scribble(40))
    part = land.window(360, 300, 480, 440).heights
    assert np.array_equal(part, land.heights[90:126, 90:121])
    step = {"kind": "sculpt", "strokes": [stroke for stroke in scribble(40) if stroke["brush"] != "roughen"]}
    coarse, fine = (
        terrain.build({"grid": {"size": size, "extent": 800}, "step": [step]}).heights for size in (101, 201)
    )
    assert np.ptp(coarse) > 10
    assert fine[::2, ::2] == pytest.approx(coarse, abs=1e-4)


def test_the_work_grows_as_the_strokes_do_though_they_overlap(monkeypatch):
    calls, weights = [], Stroke.weights
    monkeypatch.setattr(Stroke, "weights", lambda *given: calls.append(1) or weights(*given))
    counts = [(build(scribble(count)).heights, len(calls))[1] for count in (50, 200)]
    assert counts[1] - counts[0] < 5 * counts[0]


def test_a_painted_mask_adds_and_rubs_out():
    strokes = [LINE | {"amount": 0.5}, {"path": [[400, 400]], "width": 40, "amount": -1}]
    land = build([], layer=[{"name": "mud", "mask": {"base": "y > 0.9", "strokes": strokes}}])
    assert land.map("mud")[[0, 50, 100, 100], [100, 100, 60, 100]] == pytest.approx([1, 0, 0.5, 0])


def test_a_ridge_across_a_river_dams_it():
    steps = [GROUND, {"kind": "valley", "path": [[400, 780], [400, 0]]}, {"kind": "rivers", "resolution": 201}]
    ridge = {"kind": "sculpt", "strokes": [{**LINE, "width": 60, "amount": 15}]}
    before, after = (terrain.build({"grid": {"size": 201, "extent": 800}, "step": s}) for s in (steps, [*steps, ridge]))
    assert after.map("water_level")[90, 85:115].min() > before.map("water_level")[90, 85:115].min() + 2
    assert after.map("water")[60:95].sum() > 3 * before.map("water")[60:95].sum()
    assert after.map("water")[100:].any(axis=1).all()


@pytest.mark.parametrize(("name", "encoding"), [("strokes.json", "utf-8-sig"), ("Strokes.TOML", "utf-16")])
def test_strokes_may_lie_in_a_file_beside_the_scene(tmp_path, name, encoding):
    text = json.dumps([LINE]) if name.endswith("json") else f"[[Strokes]]\r\npath = {LINE['path']}\r\nwidth = 160\r\n"
    (tmp_path / name).write_text(text, encoding)
    step = f'[[step]]\nkind = "sculpt"\nstrokes = "{name}"\nmask = {{ strokes = "{name}" }}'
    (tmp_path / "scene.toml").write_text(f"[grid]\nsize = 101\nextent = 800\n{step}")
    land = terrain.build(tmp_path / "scene.toml")
    assert land.heights[50, 50] == 20
    assert tmp_path / name in land._land.scene.input_files()


@pytest.mark.parametrize(
    ("strokes", "message"),
    [
        ([LINE, {**LINE, "brush": "rise"}], "stroke 2: unknown brush 'rise'; did you mean 'raise'"),
        ([{"path": [100, 200]}], "stroke 1: path: must be points"),
        ([{"path": [[100, float("nan")]]}], "path: must be finite"),
        ([{**LINE, "brush": "smooth", "amount": 3}], "amount: must be a number from 0 to 1"),
        ([{**LINE, "height": 3}], "height: applies only"),
        ([{"path": [[9000, 9000]]}], "all lie off the map"),
        ([LINE] * 20001, "the limit is 20000"),
        (LINE, "must be a list"),
    ],
)
def test_mistakes_are_named(strokes, message):
    with pytest.raises(terrain.InputError, match=message):
        build(strokes)
