"""Sculpting, painting and cropping, from the pointer to the picture, the scene and its file."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

import terrain
from terrain._viewer.editing.items import Item

SHIFT = Qt.KeyboardModifier.ShiftModifier


def picture(designer):
    image = designer.viewport.grab().toImage()
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., 2::-1].astype(int)


def stroke(designer, *places, **options):
    designer.drag(*(designer.over(*place) for place in places), **options)


def take(designer, tool, width, **choices):
    designer.push(tool)
    designer.session.tools.brush.resize(width)
    for name, choice in choices.items():
        designer.options.controls[name].setCurrentText(choice)
        designer.do()


def test_a_stroke_shows_before_the_land_is_built_and_is_the_same_in_the_saved_file(open_viewer):
    designer = open_viewer()
    before, built = designer.land().heights(), designer.session.updater.built
    take(designer, "Sculpt", 200)
    stroke(designer, (300, 500), (500, 500), (700, 500), release=False)
    designer.viewport.bare = True
    changed = np.argwhere(np.abs(picture(designer) - 100).max(axis=-1) > 3)
    assert designer.session.updater.built is built
    assert changed[:, 1].min() == pytest.approx(designer.over(200, 500)[0], abs=12)
    assert changed[:, 1].max() == pytest.approx(designer.over(800, 500)[0], abs=12)
    stroke(designer, (700, 500))
    assert designer.steps[2]["strokes"][0]["amount"] == 25
    stroke(designer, (500, 250), holding=SHIFT)
    assert [each["brush"] for each in designer.steps[2]["strokes"]] == ["raise", "lower"]
    assert designer.form.rows["strokes"].field.text() == "2 strokes"

    change = designer.land().heights() - before
    assert (change[32, 32], change[48, 32], change[5, 5]) == pytest.approx((25, -25, 0), abs=0.2)
    designer.until(lambda: (picture(designer) == 100).all())
    designer.key("Ctrl+S")
    assert np.array_equal(terrain.build(designer.file).heights, designer.land().heights())
    assert terrain.build(designer.file, size=129).heights[64, 64] == pytest.approx(before[32, 32] + 25, abs=0.5)

    designer.session.messages.clear()
    stroke(designer, (200, 800))
    designer.key("Ctrl+Z")
    assert (picture(designer) == 100).all()
    assert not designer.session.document.unsaved


def test_woods_layers_regions_and_masks_are_painted_and_rubbed_out(open_viewer):
    designer = open_viewer()
    take(designer, "Paint", 200)
    stroke(designer, (200, 200), (500, 200))
    x, y = map(round, designer.over(350, 200))
    assert picture(designer)[y, x].max() < 90
    stroke(designer, (500, 200), holding=SHIFT)
    designer.options.controls["paint"].setCurrentText("a new region")
    designer.do()
    designer.options.controls["climate"].setCurrentText("arctic")
    stroke(designer, (200, 800), (800, 800))
    designer.settle()
    assert designer.insets.legend.overlay.name == "arctic_1"
    designer.select("step", 1)
    designer.click((5, 5), designer.form.rows["mask"].chooser)
    stroke(designer, (750, 500), holding=SHIFT)
    assert designer.steps[1]["mask"]["base"] == "x > 0.5"
    designer.settle()
    assert designer.insets.legend.overlay.values[32, [20, 48, 62]].tolist() == [0, 0, 1]

    drawn = designer.session.updater.built.scenery
    assert drawn.read("splat_map", np.array([250.0]), np.array([200.0]))[0, 1] == 1
    designer.key("Ctrl+S")
    land = terrain.build(designer.file)
    assert land.map("wood_1")[51, [13, 32, 50]] == pytest.approx([1, 0, 0], abs=0.01)
    assert land.map("arctic_1")[[13, 50], 32] == pytest.approx([1, 0], abs=0.1)
    trees = land.points("broadleaf_1")
    assert len(trees) > 300
    assert np.abs(trees["y"] - 200).max() < 120


def test_features_and_strokes_reshape_the_land_or_leave_the_rest(open_viewer, level):
    designer = open_viewer(level.replace("[render]", '[[step]]\nkind = "erode"\nresolution = 65\n[render]'))
    before = designer.land().heights()
    designer.push("Lake")
    designer.options.controls["effect"].setCurrentText("Leave the rest as it is")
    designer.click(designer.over(200, 200))
    change = designer.land().heights() - before
    assert change[51, 13] < -1
    assert not change[:20].any()

    designer.session.updater.ask_for = lambda *_, **__: None
    take(designer, "Sculpt", 100, effect="Reshape the land")
    stroke(designer, (500, 500))
    assert [step["kind"] for step in designer.steps] == ["fbm", "terraces", "sculpt", "erode", "lake"]


def test_a_dragged_square_becomes_the_scene_and_places_stay_the_worlds(open_viewer):
    designer = open_viewer()
    designer.push("Crop")
    stroke(designer, (400, 300), (600, 500), (800, 600))
    assert designer.scene.data["grid"]["window"] == [400, 300, 800, 700]
    assert np.array_equal(designer.land().heights(), terrain.build(designer.scene.data).heights)
    designer.point_at(600, 500)
    assert float(designer.session.pointed()["east"][:-2]) == pytest.approx(600, abs=3)
    designer.key("4")
    designer.click(designer.over(700, 400))
    assert Item("step", 2).values(designer.scene)["centre"] == pytest.approx([700, 400], abs=3)
    eye = designer.session.view.orbit.eye
    designer.key("K")
    designer.settle()
    designer.key("R")
    assert designer.session.view.orbit.eye == pytest.approx(eye, abs=5)
    designer.commands.actions["Back to the whole world"].trigger()
    assert "window" not in designer.scene.data["grid"]
