"""Opening, saving, exporting and leaving."""

import threading

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

import terrain
from terrain._core.progress import Task
from terrain._export.targets import TARGETS
from terrain._scene.sources import built_in_scenes
from terrain._viewer.editing.recovery import lost_edits


def export(designer, choice, **fields):
    designer.push("Export")
    dialog = designer.dialog()
    dialog.choices.setCurrentItem(dialog.choices.findItems(choice, Qt.MatchFlag.MatchExactly)[0])
    for name, text in fields.items():
        getattr(dialog, name).setText(text)
    designer.push("Export", dialog)
    return dialog


def test_a_target_or_a_file_is_exported_from_the_whole_scene(open_viewer, tmp_path):
    designer = open_viewer()
    designer.key("[")
    dialog = export(designer, "gis")
    assert set(TARGETS) < {dialog.choices.item(row).text() for row in range(dialog.choices.count())}
    designer.settle()
    assert designer.says("Exported")
    assert np.array_equal(
        terrain.build(tmp_path / "level-gis/height.tif").heights, terrain.build(designer.file).heights
    )

    assert export(designer, "one file", samples="many").isVisible()
    dialog.reject()
    export(designer, "one file", path=str(tmp_path / "small.npy"), samples="33")
    designer.settle()
    assert np.array_equal(np.load(tmp_path / "small.npy"), terrain.build(designer.file, size=33).heights)


def test_a_build_shows_its_progress_and_can_be_cancelled(open_viewer, monkeypatch):
    designer, stopped = open_viewer(), threading.Event()
    monkeypatch.setattr("terrain._core.progress._display", designer.application.tasks)

    def endless(*_):
        try:
            with Task("Eroding", 4) as task:
                task.advance()
                while not stopped.wait(0.01):
                    task.advance(0)
        finally:
            stopped.set()

    with monkeypatch.context() as patch:
        patch.setattr("terrain._viewer.background.scene_builder.prepare", endless)
        designer.key("N")
        designer.until(lambda: "eroding" in designer.status.state.text() and designer.status.bar.value() == 250)
        designer.push("Cancel")
        assert stopped.wait(60)
    assert designer.status.state.text().startswith("Cancelled")
    designer.key("F5")
    assert np.array_equal(designer.land().heights(), terrain.build(designer.file, seed=3).heights)


def test_leaving_asks_about_unsaved_work_but_not_about_a_seed(open_viewer):
    designer = open_viewer()
    designer.key("N")
    assert not designer.session.document.at_risk
    designer.select("step", 1)
    designer.type("count", "9")
    designer.answering("Cancel")
    designer.key("Q")
    assert designer.isVisible()
    designer.answering("Save")
    assert designer.close()
    assert "count = 9" in designer.file.read_text()
    assert lost_edits() == []


def test_the_gallery_offers_every_scene_and_the_edits_of_a_window_that_died(open_viewer):
    dead = open_viewer()
    dead.select("step", 1)
    dead.type("count", "9")
    assert lost_edits() == []
    dead.shut()
    dead.session.autosave._lock.release()

    designer, titles = open_viewer(dead.file.read_text().replace("0.95", "0.9")), []

    def choose_the_first(gallery):
        titles.extend(gallery.tiles.item(row).text() for row in range(gallery.tiles.count()))
        designer.click(gallery.tiles.visualItemRect(gallery.tiles.item(0)).center().toTuple(), gallery.tiles.viewport())

    designer.answering(choose_the_first)
    designer.key("Ctrl+N")
    assert titles == ["Recover level", "New level", *built_in_scenes()]
    assert (designer.steps[0]["hurst"], designer.steps[1]["count"]) == (0.9, 9)
    assert lost_edits() == []
    designer.key("Ctrl+Z")
    assert designer.windowTitle() == "Terrain: level"


def test_an_elevation_file_gains_a_site_and_a_scene_of_its_own(open_viewer, tmp_path):
    terrain.build({"step": [{"kind": "fbm"}], "grid": {"size": [65, 41], "extent": 640}}).save(tmp_path / "dem.tif")
    designer = open_viewer(tmp_path / "dem.tif")
    designer.key("V")
    designer.settle()
    designer.key("4")
    designer.click(designer.over(320, 100))
    designer.key("Ctrl+S")
    assert designer.windowTitle() == "Terrain: dem-1"
    assert [step["kind"] for step in designer.steps] == ["import", "flatten"]

    def name_it(dialog):
        dialog.setOption(dialog.Option.DontConfirmOverwrite)
        dialog.setDirectory(str(tmp_path / "levels"))
        dialog.findChild(QLineEdit, "fileNameEdit").setText("quarry")
        dialog.accept()

    (tmp_path / "levels").mkdir()
    designer.answering(name_it)
    designer.key("Ctrl+Shift+S")
    assert designer.windowTitle() == "Terrain: quarry"
    assert np.array_equal(designer.land().heights(), terrain.build(tmp_path / "levels" / "quarry.toml").heights)
