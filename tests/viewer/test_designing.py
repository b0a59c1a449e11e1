"""Pointer and keys, from the events to the scene and the land, without a window."""

import math
from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image

import terrain
from terrain._landforms.constraints import Road
from terrain._render.draw_data import EYE_HEIGHT
from terrain._viewer.events import Event
from terrain._viewer.overlays import CHANGE, overlay_names, overlay_of
from terrain._viewer.widgets.cards import Buttons, Legend, Readout
from terrain._viewer.widgets.panels import Inspector, StepList

LEVEL = """seed = 2

[grid]
size = 65
extent = 1000

[[step]]
kind = "fbm"
hurst = 0.95
elevation = [10, 50]

[[step]]
kind = "terraces"  # fields
count = 4
mask = "x > 0.5"

[render]
view = "block"
pitch = 60
"""


def push(designer, label):
    bars = [card for card in designer.screen.cards if isinstance(card, Buttons)]
    places = {button.label: box for bar in bars for button, box in bar.places(designer.screen.size).items()}
    designer.click(places[label].middle)


def control(designer, label, share):
    keys = designer.card(Inspector)
    return keys.across(share), keys.level_of([key.label for key in keys.keys].index(label))


def shown(designer):
    designer.settle()
    return designer.actions.updater.built.land.heights()


def test_features_are_clicked_dragged_and_undone(open_viewer):
    designer = open_viewer(LEVEL)
    push(designer, "Lake")
    designer.click(designer.over(300, 400))
    assert designer.steps[2] == {
        "kind": "lake",
        "name": "lake_1",
        "centre": pytest.approx([300, 400], abs=2),
        "radius": 60,
    }
    designer.settle()
    designer.drag(designer.over(300, 400), designer.over(350, 600))
    assert designer.steps[2]["centre"] == pytest.approx([350, 600], abs=2)
    designer.drag(designer.over(*np.add(designer.steps[2]["centre"], (60, 0))), designer.over(440, 600))
    assert designer.steps[2]["radius"] == pytest.approx(90, abs=3)

    designer.key("1")
    for place in ((700, 200), (800, 500), (800, 500)):
        designer.click(designer.over(*place))
    assert designer.actions.feature_editor.tool is None
    designer.drag(designer.over(*np.mean(designer.steps[3]["path"], axis=0)), designer.over(650, 400))
    assert len(designer.steps[3]["path"]) == 3
    designer.click(control(designer, "point height", 1.4))
    designer.key("2", "5", "0", "return")
    assert designer.steps[3]["path"][1] == pytest.approx([650, 400, 250], abs=10)
    designer.key("delete")
    assert len(designer.steps[3]["path"]) == 2
    designer.key("delete")
    assert len(designer.steps) == 3

    designer.key("q")
    assert designer.actions.open
    assert designer.says("unsaved")
    designer.key(*"z" * 9, control=True)
    assert (len(designer.steps), designer.screen.title) == (2, "Terrain: level")
    designer.key("y", control=True)
    assert (len(designer.steps), designer.screen.title) == (3, "Terrain: level *")


def test_steps_are_shown_switched_and_adjusted(open_viewer):
    designer = open_viewer(LEVEL)
    whole, steps = shown(designer), designer.card(StepList)
    assert np.array_equal(whole, terrain.build(designer.file).heights)
    designer.click((steps.EYE, steps.level_of(0)))
    first = shown(designer)
    assert not designer.actions.document.unsaved
    designer.click((steps.EYE, steps.level_of(1)))
    designer.click((steps.SWITCH, steps.level_of(1)))
    assert designer.steps[1]["enabled"] is False
    assert np.array_equal(shown(designer), first)
    assert not np.array_equal(first, whole)

    designer.click((100, steps.level_of(1)))
    designer.drag(control(designer, "sharpness", 0.1), control(designer, "sharpness", 0.25))
    assert designer.steps[1]["sharpness"] == 0.25
    designer.click(control(designer, "count", 0.5), "pan")
    assert "count" not in designer.steps[1]
    designer.click(control(designer, "count", 1.4))
    designer.key("0", "return")
    assert designer.says("count: must be greater than or equal to 1")
    designer.key("backspace", "6", "return")
    assert designer.steps[1]["count"] == 6


def test_a_saved_file_is_shown_and_a_mistake_leaves_the_last_good_land(open_viewer, tmp_path):
    Image.new("L", (8, 8), 255).save(tmp_path / "where.png")
    designer = open_viewer(LEVEL.replace("x > 0.5", "where.png"))
    before = shown(designer)
    for text, words in (
        (LEVEL.replace("count", "cuont"), "did you mean 'count'"),
        (LEVEL + '[[step]]\nkind = "coast"', "needs a sea"),
    ):
        designer.file.write_text(text)
        designer.until(lambda words=words: designer.says(words))
        assert np.array_equal(shown(designer), before)

    def follows(save):
        built = designer.actions.updater.built
        save()
        designer.until(lambda: designer.actions.updater.built is not built)
        assert np.array_equal(shown(designer), terrain.build(designer.file).heights)

    follows(lambda: designer.file.write_text(LEVEL.replace("x > 0.5", "where.png").replace("50]", "80]")))
    assert not designer.says("needs a sea")
    follows(lambda: Image.new("L", (9, 9), 100).save(tmp_path / "where.png"))


def test_the_pointer_reads_the_land_and_the_overlay(open_viewer):
    designer = open_viewer(LEVEL + "exaggeration = 2\n")
    land = terrain.build(designer.file)
    push(designer, "Overlay")
    push(designer, "2 terraces: mask")
    designer.settle()
    designer.do(Event("move", designer.over(750, 250)))
    facts = {name: float(value.rstrip(" m°")) for name, value in designer.card(Readout).facts}
    expected = {
        "east": 750,
        "north": 250,
        "height": land.heights[48, 48],
        "slope": land.map("slope")[48, 48],
        "value": 1,
    }
    assert facts == pytest.approx(expected, abs=1.5)
    assert designer.card(Legend).labels == ("0", "0.5", "1")
    opacity = designer.screen.stage.set_overlay.call_args[0][0][..., 3]
    assert not opacity[:, :32].any()
    assert opacity[:, 33:].all()


def test_every_map_and_mask_can_be_laid_over_the_land(open_viewer):
    cover = '[[layer]]\nname = "mud"\nmask = "grass * (y > 0.5)"\ncolour = "#554433"\n'
    cover += '[[scatter]]\nname = "huts"\nmask = "mud"\nspacing = 50\n'
    designer = open_viewer(LEVEL.replace("count", 'name = "fields"\ncount') + cover)
    heights, built = shown(designer), designer.actions.updater.built
    overlays = {name: overlay_of(built, name) for name in overlay_names(built.request.scene)}
    assert {"fields", "mud", "mud: mask", "huts: mask", "flow", "colour"} <= overlays.keys()
    assert all(overlay.image.shape == (65, 65, 4) for overlay in overlays.values())
    assert overlays["height"].ticks[::2] == (heights.min(), heights.max())
    assert overlays[CHANGE].values == pytest.approx(heights - built.stages[0].heights(built.land.window))


def test_a_walker_follows_the_road_and_a_flier_stays_above_the_ground(open_viewer, monkeypatch):
    monkeypatch.setattr("terrain._viewer.background.scene_builder._SOFTWARE_ROWS", 30)
    designer = open_viewer(
        LEVEL.replace("[render]", '[[step]]\nkind = "road"\npath = [[200, 200], [400, 300]]\n[render]')
    )
    designer.settle()
    steering, road = designer.actions.steering, designer.actions.updater.built.stages[-1].found(Road)[0].points
    start = steering.orbit
    designer.key("g", point=designer.over(*road[len(road) // 2, :2]))
    designer.settle()
    assert designer.screen.stage.set_scenery.call_args[0][0].ground.rings
    here = steering.orbit.eye
    designer.key(*["space"] * 8)
    assert math.dist(here[:2], steering.orbit.eye[:2]) == pytest.approx(6, abs=0.5)
    nearest = road[np.hypot(*(road[:, :2] - steering.orbit.eye[:2]).T).argmin()]
    assert math.dist(nearest[:2], steering.orbit.eye[:2]) < 1.5
    assert steering.orbit.eye[2] == pytest.approx(nearest[2] + EYE_HEIGHT, abs=0.5)

    designer.key("f", "prior", "prior")
    assert steering.clearance == pytest.approx(EYE_HEIGHT + 3, abs=0.1)
    designer.key(*["next"] * 5)
    assert steering.clearance == pytest.approx(EYE_HEIGHT)
    designer.key("r")
    assert steering.orbit == designer.actions.updater.built.orbit
    assert steering.orbit.eye == pytest.approx(start.eye, abs=20)


def test_a_target_is_exported_from_the_whole_scene(open_viewer, tmp_path):
    designer = open_viewer(LEVEL)
    designer.key("bracketleft")
    push(designer, "Export")
    push(designer, "gis")
    designer.settle()
    assert designer.says("Exported")
    exported = next(
        file for file in (tmp_path / "level-gis").glob("*.tif") if file.stem in ("height", "dem", "elevation")
    )
    assert np.array_equal(terrain.build(exported).heights, terrain.build(designer.file).heights)


def test_an_interrupt_saves_unsaved_steps_as_a_copy(open_viewer, tmp_path, monkeypatch):
    designer = open_viewer(LEVEL)
    designer.actions.document.change({"step.2.count": 9})
    monkeypatch.setattr(designer.screen, "events", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        designer.viewer.run()
    assert (tmp_path / "level-1.toml").read_text() == LEVEL.replace("count = 4", "count = 9")


def test_an_elevation_file_gains_a_site_and_a_scene_of_its_own(open_viewer, tmp_path):
    terrain.build({"step": [{"kind": "fbm"}], "grid": {"size": [65, 41], "extent": 640}}).save(tmp_path / "dem.tif")
    designer = open_viewer(tmp_path / "dem.tif")
    designer.key("v")
    designer.settle()
    designer.key("4")
    designer.click(designer.over(320, 100))
    designer.key("s", control=True)
    assert designer.screen.title == "Terrain: dem-1"
    assert [step["kind"] for step in designer.steps] == ["import", "flatten"]
    assert np.array_equal(shown(designer), terrain.build(tmp_path / "dem-1.toml").heights)
