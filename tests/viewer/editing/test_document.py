"""Edits in the window and in an editor, and the file that both end up in."""

import itertools
import random
import re
import tomllib

import numpy as np
import pytest

from terrain._core.errors import InputError
from terrain._scene.files.merging import merged
from terrain._scene.files.rewriting import rewritten
from terrain._scene.sources import built_in_scenes, open_scene, read_tables
from terrain._viewer.editing import document as module
from terrain._viewer.editing.document import Document
from terrain._viewer.editing.features import new_feature, place_of

TEXT = """# My level
seed = 1  # lucky

[grid]
extent = 2000

[[step]]
kind = "fbm"
hurst = 0.8  # smooth

[[step]]
kind = "valley"
path = [
    [100, 100],  # spring
    # through the wood
    [900, 900],  # mouth
]

# Now the rain
[[step]]
kind = "erode"
[step.keep]  # the castle
centre = [50, 50]

# The sea
[water]
level = 0
"""
_CLOCK = itertools.count(step=10)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "level.toml").write_text(TEXT)
    return tmp_path / "level.toml"


def add(document, tool, *places):
    scene, clicks = document.scene, [(np.array(place), 0) for place in places]
    (_, index), table = new_feature(
        scene, tool, place_of(scene.grid, tool, clicks, scene.grid.extent), scene.grid.extent
    )
    steps = document.scene.data["step"]
    document.change({"step": [*steps[:index], table, *steps[index:]]})


def noticed(document):
    document.watch(next(_CLOCK))
    return document.watch(next(_CLOCK))


def kinds(document):
    return [entry.kind for entry in document.scene.entries]


def test_saving_changes_only_what_was_edited(file):
    document = Document(open_scene(file))
    add(document, "lake", (500, 600))
    add(document, "road", (1, 2), (30, 40))
    document.change({"step.1.hurst": 0.7, "step.1.wavelength": 300, "step.2.path.2": [800, 950]})
    document.save(file.parent)
    lake = '[[step]]\nkind = "lake"\nname = "lake_1"\ncentre = [500, 600]\nradius = 120\n\n'
    road = '[[step]]\nkind = "road"\nname = "road_1"\npath = [[1, 2], [30, 40]]\n\n'
    expected = TEXT.replace("0.8  # smooth", "0.7  # smooth\nwavelength = 300").replace("900, 900", "800, 950")
    assert file.read_text() == expected.replace("# Now", f"{lake}# Now").replace("# The sea", f"{road}# The sea")
    assert not document.unsaved
    for _ in range(3):
        document.undo()
    document.save(file.parent)
    assert file.read_text() == TEXT


@pytest.mark.parametrize("watching", [True, False])
def test_an_editors_edit_survives_saving_and_undoing(file, watching):
    document = Document(open_scene(file))
    add(document, "lake", (500, 600))
    document.change({"step.erode.strength": 2})
    theirs = TEXT.replace('kind = "valley"', 'kind = "ridges"  # new\n\n[[step]]\nkind = "valley"').replace(
        '"erode"', '"erode"\ntalus = 20'
    )
    file.write_text(theirs)
    if watching:
        assert noticed(document) == []
    document.save(file.parent)
    assert kinds(document) == ["fbm", "ridges", "valley", "lake", "erode"]
    assert read_tables(file)["step"][4].items() >= {"talus": 20, "strength": 2}.items()
    document.undo()
    document.undo()
    document.save(file.parent)
    assert file.read_text().split() == theirs.split()


def test_where_both_changed_a_key_the_file_stands_and_says_so(file):
    document = Document(open_scene(file, seed=5, size=65))
    file.write_text(TEXT.replace("seed = 1", "seed = 77"))
    assert noticed(document) == ["seed"]
    assert (document.scene.seed, document.scene.grid.columns) == (77, 65)


@pytest.mark.parametrize(
    "broken", ["", TEXT[:150], TEXT.replace("hurst", "hurts"), "step = 3", "step = [1]", "a = 1\nA = 2"]
)
def test_a_file_with_a_mistake_is_never_saved_over(file, broken):
    document = Document(open_scene(file))
    add(document, "lake", (500, 600))
    file.write_text(broken)
    with pytest.raises(InputError, match="Not saved"):
        document.save(file.parent)
    assert file.read_text() == broken
    assert "level.toml" in document.error
    file.write_text(TEXT.replace("0.8", "0.55"))
    assert noticed(document) == []
    assert (document.error, document.scene.data["step"][0]["hurst"], kinds(document)[2]) == ("", 0.55, "lake")


def test_an_edit_that_the_new_file_rules_out_can_be_undone(file):
    document = Document(open_scene(file))
    add(document, "lake", (1500, 600))
    file.write_text(TEXT.replace("2000", "1000"))
    assert noticed(document) is None
    assert document.error.startswith("With the unsaved edits")
    document.undo()
    noticed(document)
    assert (document.error, document.scene.grid.extent) == ("", 1000)


def test_an_editor_that_saves_at_the_same_moment_wins(file, monkeypatch):
    document = Document(open_scene(file))
    document.change({"seed": 9})
    monkeypatch.setattr(module, "rewritten", lambda *given: file.write_text(TEXT + "# late") and rewritten(*given))
    with pytest.raises(InputError, match="changed just now"):
        document.save(file.parent)
    assert file.read_text() == TEXT + "# late"
    assert list(file.parent.iterdir()) == [file]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_from_windows_keeps_its_line_ends_and_its_spelling(file, encoding):
    text = TEXT.replace("[grid]", "[Grid]").replace('kind = "fbm"', 'Kind = "fbm"').replace("level\n", "山\n", 1)
    file.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    document = Document(open_scene(file))
    document.change({"grid.extent": 3000})
    document.save(file.parent)
    assert file.read_bytes() == text.replace("2000", "3000").replace("\n", "\r\n").encode()


def test_a_deleted_file_is_written_again(file):
    document = Document(open_scene(file))
    file.unlink()
    noticed(document)
    assert "cannot be read" in document.error
    document.save(file.parent)
    assert (file.read_text(), document.error) == (TEXT, "")


def test_a_built_in_scene_gets_a_file_of_its_own(tmp_path):
    original = built_in_scenes()["sketch"].read_bytes()
    document = Document(open_scene("sketch"))
    document.change({"seed": 123})
    path = document.save(tmp_path)
    document.undo()
    assert document.save(tmp_path) == path == tmp_path / "sketch-1.toml"
    assert open_scene(path).seed == open_scene("sketch").seed
    assert built_in_scenes()["sketch"].read_bytes() == original


def test_the_size_flag_is_saved_as_a_number(file, run, monkeypatch):
    monkeypatch.setattr(
        "terrain._viewer.launch.view", lambda names, opener, folder: Document(opener(names)).save(folder)
    )
    assert run("view", file, "--size", 513).status == 0
    assert read_tables(file)["grid"]["size"] == 513


def test_features_find_their_place_in_the_order():
    document = Document(open_scene("alps"))
    for tool in ("road", "site", "valley", "mountain", "lake"):
        add(document, tool, (5000, 5000), (9000, 9000))
    assert kinds(document) == ["srmbm", "valley", "mountain", "lake", "erode", "detail", "rivers", "flatten", "road"]


def test_a_valley_drawn_uphill_runs_downhill():
    table = place_of(open_scene("alps").grid, "valley", [(np.array([10, 10]), 5), (np.array([900, 900]), 70)], 20000)
    assert table["path"] == [[900, 900], [10, 10]]


@pytest.mark.parametrize("name", built_in_scenes())
def test_a_step_can_be_put_anywhere_and_taken_out_without_a_trace(name):
    text = built_in_scenes()[name].read_text("utf-8")
    data = tomllib.loads(text)
    for index in range(len(data["step"]) + 1):
        steps = [*data["step"][:index], {"kind": "blur", "mask": {"centre": [1, 2]}}, *data["step"][index:]]
        longer = rewritten(text, {**data, "step": steps})
        assert re.findall("#.*", longer) == re.findall("#.*", text)
        assert rewritten(longer, data).split() == text.split()


def test_edits_to_different_steps_commute():
    chance = random.Random(0)
    base = [{"kind": "lake", "centre": [n, n], "radius": n, "depth": n} for n in range(6)]

    def edited(steps, edits):
        result = []
        for number, step in enumerate(steps):
            result += [{"kind": "road", "path": number}] * (edits.get(number) == "insert")
            result += [step | ({"level": number} if edits.get(number) == "set" else {})] * (edits.get(number) != "drop")
        return {"step": result}

    for _ in range(200):
        numbers = chance.sample([0, 2, 4], 3)
        ours, theirs = (
            {n: chance.choice(["insert", "set", "drop"]) for n in part} for part in (numbers[:2], numbers[2:])
        )
        assert merged({"step": base}, edited(base, ours), edited(base, theirs)) == (edited(base, ours | theirs), [])
