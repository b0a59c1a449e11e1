"""Many strokes in the history and in the file."""

import numpy as np
import pytest

from terrain._scene.sources import open_scene
from terrain._viewer.editing import strokes
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.items import SCENE, Item

TEXT = """format = 2
grid = { size = 33, extent = 1000 }

[[step]]
kind = "fbm"  # strokes = [ in a comment

[[step]]
kind = "sculpt"
strokes = [
    # The ridge ]
    { path = [[100, 100], [300, 300]], width = 80 }ENDING
]

[[region]]
name = "moor"
centre = [500, 900]
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "level.toml").write_text(TEXT.replace("ENDING", ","))
    return tmp_path / "level.toml"


def dab(brush="lower", amount=5):
    return strokes.stroke_of(brush, np.array([(500.04, 400.0)]), 100, amount)


def sculpt(document):
    document.change(strokes.sculpting(document.scene, dab(), SCENE, reshaping=False)[0])


def test_a_track_is_written_with_few_points():
    east = np.linspace(0, 300, 200)
    stroke = strokes.stroke_of("raise", np.column_stack([east, np.abs(east - 150)]), 100, 1 / 3)
    assert stroke.points == pytest.approx(np.array([(0, 150), (150, 0), (300, 150)]), abs=1)
    assert stroke.amount == 0.33


@pytest.mark.parametrize("ending", ["", ",", "  # high", ",  # high"])
def test_a_new_stroke_is_one_more_line_of_the_file(file, ending):
    file.write_text(text := TEXT.replace("ENDING", ending))
    sculpt(document := Document(open_scene(file)))
    document.save(file.parent)
    added = [line for line in file.read_text().splitlines() if line.rstrip(", ") not in text]
    assert added == ['    { brush = "lower", path = [[500, 400]], width = 100, amount = 5 },']
    assert open_scene(file).data == document.scene.data


def test_the_history_holds_each_stroke_once(file):
    document = Document(open_scene(file))
    sculpt(document)
    first = document.scene.data["step"][1]["strokes"][1]
    sculpt(document)
    assert document.scene.data["step"][1]["strokes"][1] is first


def test_a_round_region_keeps_its_ground_when_it_is_painted(file):
    document = Document(open_scene(file))
    document.change(strokes.painting(document.scene, dab("paint", 1), Item("region", 0), "mask")[0])
    document.save(file.parent)
    assert open_scene(file).data["region"][0]["mask"]["base"] == {"centre": [500, 900], "radius": 250}


def test_strokes_that_would_not_fit_in_a_scene_are_saved_beside_it(file, monkeypatch):
    monkeypatch.setattr("terrain._scene.files.saving.MAX_SCENE_BYTES", 600)
    document = Document(open_scene(file))
    for _ in range(5):
        sculpt(document)
    heights = document.scene.surface().heights(document.scene.grid.whole)
    document.save(file.parent)
    saved = open_scene(file)
    assert saved.data["step"][1]["strokes"] == "level-strokes-1.json"
    assert np.array_equal(saved.surface().heights(saved.grid.whole), heights)
    sculpt(document)
    assert len(document.scene.entries) == 3
