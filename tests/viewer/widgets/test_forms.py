"""The tree of the scene and its forms, from the pointer and the keys to the scene and its file."""

import re

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

import terrain
from terrain._scene.steps import STEPS
from terrain._viewer.editing.items import Item


def slide(designer, label, share):
    slider = designer.form.rows[label].slider
    designer.drag((10, 5), (6 + share * (slider.width() - 12), 5), widget=slider)


def test_steps_are_shown_switched_and_adjusted(open_viewer):
    designer = open_viewer()
    whole, tree = designer.land().heights(), designer.outline.viewport()
    assert np.array_equal(whole, terrain.build(designer.file).heights)
    designer.click((tree.width() - 12, designer.row("step", 0).center().y()), tree)
    first = designer.land().heights()
    assert designer.status.state.text() == "Full detail, after step 1"
    assert not designer.session.document.unsaved
    designer.key("]")
    designer.click((designer.row("step", 1).left() + 9, designer.row("step", 1).center().y()), tree)
    assert designer.steps[1]["enabled"] is False
    assert np.array_equal(designer.land().heights(), first)
    assert not np.array_equal(first, whole)

    designer.select("step", 1)
    slide(designer, "sharpness", 0.25)
    assert designer.steps[1]["sharpness"] == pytest.approx(0.25, abs=0.015)
    designer.click((5, 5), designer.form.rows["count"].reset)
    assert "count" not in designer.steps[1]
    designer.type("count", "0")
    assert designer.says("count: must be greater than or equal to 1")
    QApplication.clipboard().setText("6")
    designer.key("Backspace", "Ctrl+V", "Return")
    assert designer.steps[1]["count"] == 6
    assert not designer.says("count")

    designer.type("name", "Big fields")
    assert (designer.scene.step_names, designer.scene.seed) == (["big_fields"], 2)


def test_the_whole_scene_has_sliders_that_the_picture_follows(open_viewer):
    designer = open_viewer()
    slider = designer.form.rows["Sun height"].slider
    designer.drag((10, 5), (slider.width() / 2, 5), widget=slider, release=False)
    assert designer.stage.set_light.call_args[0][0][1] == pytest.approx(45, abs=2)
    assert not designer.session.document.unsaved
    slide(designer, "Water level", 0.5)
    assert designer.scene.sea_level == pytest.approx(30, abs=3)
    slide(designer, "Water level", 0)
    assert designer.scene.sea_level is None


def test_tables_are_added_copied_moved_renamed_and_removed_with_their_comments(open_viewer, level):
    designer = open_viewer(level.replace('[[step]]\nkind = "terraces"', '# Old fields\n[[step]]\nkind = "terraces"'))
    designer.choose(designer.commands.add_menu, "Step", "blur")
    designer.key("Ctrl+Up", "Ctrl+D")
    assert [step["kind"] for step in designer.steps] == ["fbm", "blur", "blur", "terraces"]
    designer.key("Del")
    designer.select("step", 2)
    below_the_first = QPointF(60, designer.row("step", 0).bottom() - 1)
    plain = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    designer.outline.dropEvent(QDropEvent(below_the_first, Qt.DropAction.MoveAction, data := QMimeData(), *plain))
    del data
    designer.key("Ctrl+Down")
    assert designer.session.selection.item == Item("step", 2)

    designer.choose(designer.commands.add_menu, "Layer")
    designer.type("colour", "#554433")
    designer.choose(designer.commands.add_menu, "Scatter")
    designer.type("mask", "layer_1 * (x > 0.1)")
    designer.select("layer", 0)
    designer.key("Del")
    assert designer.says("layer_1")
    designer.type("name", "mud")
    assert designer.scene.data["scatter"][0]["mask"] == "mud * (x > 0.1)"

    designer.key("Ctrl+S")
    text = designer.file.read_text()
    assert re.search(r'kind = "blur"\n\n# Old fields\n\[\[step\]\]\nkind = "terraces"  # fields\n', text)
    assert np.array_equal(designer.land().heights(), terrain.build(designer.file).heights)


def test_every_kind_of_step_can_be_added_and_has_a_form(open_viewer, tmp_path):
    designer = open_viewer()
    designer.session.updater.ask_for = lambda *_, **__: None
    Image.linear_gradient("L").resize((9, 9)).save(tmp_path / "hill.png")
    menu = designer.commands.add_menu
    menu.aboutToShow.emit()
    offered = [
        (inner.text(), kind.text()) for inner in menu.actions() if inner.menu() for kind in inner.menu().actions()
    ]
    assert set(STEPS) <= {kind for _, kind in offered}
    for title, kind in offered:
        if kind not in ("import", "amplify"):
            designer.choose(menu, title, kind)
            if QApplication.activeModalWidget():
                designer.type("file", "hill.png", designer.dialog().rows)
            assert designer.session.selection.item.kind(designer.scene) == kind, designer.insets.notice.text()
            assert "mask" in designer.form.rows
            designer.session.document.undo()


def test_a_step_of_ones_own_asks_for_its_keys(open_viewer, monkeypatch):
    monkeypatch.setattr(STEPS, "_added", {})

    @terrain.step
    def lift(ground, *, metres: float, twice: bool = False):
        return ground.heights + metres * (1 + twice)

    designer = open_viewer()
    before = designer.land().heights()
    designer.choose(designer.commands.add_menu, "Step", "lift")
    designer.type("metres", "high", designer.dialog().rows)
    assert len(designer.steps) == 2
    designer.type("metres", "3", designer.dialog().rows)
    designer.click((6, designer.form.rows["twice"].tick.height() / 2), designer.form.rows["twice"].tick)
    assert designer.land().heights() == pytest.approx(before + 6)


def test_a_saved_file_is_shown_and_a_mistake_leaves_the_last_good_land(open_viewer, level, tmp_path):
    Image.new("L", (8, 8), 255).save(tmp_path / "where.png")
    designer = open_viewer(painted := level.replace("x > 0.5", "where.png"))
    before = designer.land().heights()
    for text, words in (
        (level.replace("count", "cuont"), "did you mean 'count'"),
        (level + '[[step]]\nkind = "coast"', "needs a sea"),
    ):
        designer.file.write_text(text)
        designer.until(lambda words=words: designer.says(words))
        assert np.array_equal(designer.land().heights(), before)

    def follows(save):
        built = designer.session.updater.built
        save()
        designer.until(lambda: designer.session.updater.built is not built)
        assert np.array_equal(designer.land().heights(), terrain.build(designer.file).heights)

    follows(lambda: designer.file.write_text(painted.replace("50]", "80]")))
    assert not designer.says("needs a sea")
    follows(lambda: Image.new("L", (9, 9), 100).save(tmp_path / "where.png"))
