"""The pointer and the keys on the land."""

import math

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import terrain
from terrain._landforms.constraints import Road
from terrain._render.draw_data import EYE_HEIGHT
from terrain._viewer.overlays import CHANGE, overlay_names, overlay_of


def test_features_are_clicked_dragged_and_undone(open_viewer):
    designer = open_viewer()
    designer.push("Lake")
    designer.click(designer.over(300, 400))
    near = pytest.approx([300, 400], abs=4)
    assert designer.steps[2] == {"kind": "lake", "name": "lake_1", "centre": near, "radius": 60}
    designer.settle()
    designer.drag(designer.over(300, 400), designer.over(350, 600))
    assert designer.steps[2]["centre"] == pytest.approx([350, 600], abs=4)
    designer.drag(designer.over(*np.add(designer.steps[2]["centre"], (60, 0))), designer.over(440, 600))
    assert designer.steps[2]["radius"] == pytest.approx(90, abs=6)

    designer.settle()
    designer.session.updater.ask_for = lambda *_, **__: None
    designer.key("1")
    for place in ((700, 200), (800, 500), (800, 500)):
        designer.click(designer.over(*place))
    assert designer.commands.actions["Select"].isChecked()
    designer.drag(designer.over(*np.mean(designer.steps[3]["path"], axis=0)), designer.over(650, 400))
    designer.type("point height", "250")
    assert designer.steps[3]["path"][1] == pytest.approx([650, 400, 250], abs=5)
    designer.key("Del")
    assert len(designer.steps[3]["path"]) == 2
    designer.key("Del")
    assert len(designer.steps) == 3

    designer.key(*["Ctrl+Z"] * 9)
    assert (len(designer.steps), designer.windowTitle()) == (2, "Terrain: level")
    designer.key("Ctrl+Y")
    assert (len(designer.steps), designer.windowTitle()) == (3, "Terrain: level *")


def test_a_region_is_outlined_by_its_corners(open_viewer):
    designer = open_viewer()
    designer.session.updater.ask_for = lambda *_, **__: None
    designer.push("Region")
    designer.options.controls["climate"].setCurrentText("arctic")
    corners = [(100, 100), (500, 100), (500, 500), (100, 500)]
    for corner in (*corners, corners[0]):
        designer.click(designer.over(*corner))
    designer.drag(designer.over(500, 500), designer.over(700, 700))
    rest, drawn = designer.scene.data["region"]
    assert (rest, drawn["climate"]) == ({"name": "rest_1"}, "arctic")
    assert np.array(drawn["outline"]) == pytest.approx(np.array([*corners[:2], (700, 700), corners[3]]), abs=5)


def test_the_pointer_reads_the_land_and_the_overlay(open_viewer, level):
    designer = open_viewer(level + "exaggeration = 2\n")
    land = terrain.build(designer.file)
    designer.choose(designer.commands.overlay_menu, "Masks", "2 terraces: mask")
    designer.settle()
    designer.point_at(750, 250)
    facts = {name: float(value.rstrip(" m°")) for name, value in designer.session.pointed().items()}
    height, slope = land.heights[48, 48], land.map("slope")[48, 48]
    expected = {"east": 750, "north": 250, "height": height, "slope": slope, "2 terraces: mask": 1}
    assert facts == pytest.approx(expected, abs=3)
    assert "height" in designer.status.readout.text()
    assert designer.insets.legend.isVisible()
    assert designer.insets.legend.overlay.ticks[::5] == ((0, "0"), (1, "1"))
    opacity = designer.stage.set_overlay.call_args[0][0][..., 3]
    assert not opacity[:, :32].any()
    assert opacity[:, 33:].all()


def test_every_map_and_mask_is_an_overlay_whose_scale_is_used(open_viewer, level):
    cover = '[[layer]]\nname = "mud"\nmask = "grass * (y > 0.5)"\ncolour = "#554433"\n'
    cover += '[[scatter]]\nname = "huts"\nmask = "mud"\nspacing = 50\n'
    tower = '[[step]]\nkind = "fbm"\nelevation = [300, 301]\nmask = { centre = [500, 500], radius = 10 }\n'
    designer = open_viewer(level.replace("count", 'name = "fields"\ncount') + tower + cover)
    heights, built = designer.land().heights(), designer.session.updater.built
    overlays = {name: overlay_of(built, name) for name in overlay_names(built.request.scene)}
    assert {"fields", "mud", "mud: mask", "huts: mask", "flow", "colour"} <= overlays.keys()
    for overlay in overlays.values():
        assert overlay.image.shape == (65, 65, 4)
        designer.insets.legend.display(overlay)
        designer.insets.legend.grab()
    assert overlays[CHANGE].values == pytest.approx(heights - built.stages[1].heights(built.land.window))
    assert overlays["biome"].reading_at(np.array([0.5, 0.5])) in dict(overlays["biome"].swatches).values()

    slope = overlays["slope"]
    assert slope.values.max() > 75
    assert float(slope.ticks[-1][1]) <= 30
    gentle, moderate = (slope.image[np.abs(slope.values - degrees) < 0.5, :3].mean(axis=0) for degrees in (2, 8))
    assert np.abs(gentle - moderate).max() > 80


def test_a_section_is_drawn_dragged_and_exported(open_viewer, tmp_path):
    designer = open_viewer()
    designer.drag(designer.over(200, 300), designer.over(800, 400), holding=Qt.KeyboardModifier.ShiftModifier)
    designer.drag(designer.over(800, 400), designer.over(700, 800))
    assert designer.insets.section.profile.ends == pytest.approx(np.array([(200, 300), (700, 800)]), abs=5)
    designer.key("E")
    designer.settle()
    table = np.loadtxt(tmp_path / "level-section-1.csv", delimiter=",", skiprows=1)
    assert table[:, 3] == pytest.approx(terrain.build(designer.file).section(table[[0, -1], 1:3]).elevation, abs=0.01)
    designer.key("C")
    assert not designer.insets.section.isVisible()


def test_a_walker_follows_the_road_and_a_flier_stays_above_the_ground(open_viewer, level, monkeypatch, tmp_path):
    monkeypatch.setattr("terrain._viewer.background.scene_builder._SOFTWARE_ROWS", 30)
    designer = open_viewer(level + '[[step]]\nkind = "road"\npath = [[200, 200], [400, 300]]\n')
    steering, road = designer.session.steering, designer.session.updater.built.stages[-1].found(Road)[0].points
    start = steering.orbit
    designer.point_at(*road[len(road) // 2, :2])
    designer.key("G")
    designer.settle()
    assert designer.stage.set_scenery.call_args[0][0].ground.rings
    here = steering.orbit.eye

    def tap(key, times):
        """Between two frames."""
        for _ in range(times):
            QTest.keyPress(designer.viewport, key)
            designer.session.steering.lift({Qt.Key.Key_Space: "space", Qt.Key.Key_PageDown: "next"}[key])

    tap(Qt.Key.Key_Space, 8)
    assert math.dist(here[:2], steering.orbit.eye[:2]) > 4
    nearest = road[np.hypot(*(road[:, :2] - steering.orbit.eye[:2]).T).argmin()]
    assert math.dist(nearest[:2], steering.orbit.eye[:2]) < 1.5
    assert steering.orbit.eye[2] == pytest.approx(nearest[2] + EYE_HEIGHT, abs=0.5)
    designer.key("S")
    assert not (tmp_path / "level-1.toml").exists()

    designer.key("F", "PgUp", "PgUp")
    assert steering.clearance > EYE_HEIGHT + 0.1
    tap(Qt.Key.Key_PageDown, 40)
    assert steering.clearance == pytest.approx(EYE_HEIGHT)
    designer.key("R")
    assert steering.orbit.eye == pytest.approx(start.eye, abs=20)


def test_the_wheel_zooms_towards_the_pointer(open_viewer):
    designer = open_viewer()
    point, distance = designer.over(800, 300), designer.session.view.orbit.distance
    QTest.wheelEvent(designer.windowHandle(), designer.viewport.pos() + QPoint(*map(round, point)), QPoint(0, 600))
    designer.do()
    assert designer.session.view.orbit.distance == pytest.approx(distance * 0.85**5)
    assert designer.over(800, 300) == pytest.approx(point, abs=2)
