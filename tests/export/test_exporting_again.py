"""An export over an older one loses no edit, leaves no stale file, and is never half done."""

import json
from pathlib import Path

import pytest

from terrain._formats.codecs import npy

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")

RECORD = ".terrain-written"


def export(run, files, *flags):
    return run("build", "srmbm", "--size", 33, "--dir", "out", "--set", f"export.files={files}", *flags)


def contents(pattern="*"):
    return {
        file.relative_to("out").as_posix(): file.read_bytes() for file in Path("out").rglob(pattern) if file.is_file()
    }


def visible():
    return {name: data for name, data in contents().items() if not Path(name).name.startswith(".")}


def edit(name):
    """One bit, in place, so that the size and the first bytes stay."""
    data = bytearray(Path("out", name).read_bytes())
    data[-2] ^= 1
    Path("out", name).write_bytes(data)


def test_every_edited_file_is_named_and_kept(run):
    build = "build", "srmbm", "--size", 33, "--set", "water.level=500", "--target", "unity", "--dir", "out"
    build += ("--set=export.assets=false",)
    run(*build)
    edited = "height.raw", "height.raw.json", "trees.csv", "water.obj", "import.txt", "PlacePoints.cs"
    for name in edited:
        edit(name)
    before = contents()
    outcome = run(*build)
    assert (outcome.status, contents()) == (2, before)
    assert all(word in outcome.err for word in (*edited, "has changed since", "--force"))
    assert run(*build, "--force").status == 0
    assert all(contents()[name] != before[name] for name in edited)


def test_an_edit_made_while_the_export_runs_is_kept(run, monkeypatch):
    export(run, "a.tif,b.npy")
    write = npy.write
    monkeypatch.setattr(npy, "write", lambda *arguments: (edit("a.tif"), write(*arguments)))
    assert "a.tif: would be replaced" in export(run, "a.tif,b.npy", "--seed", 9).err


def test_what_only_the_last_export_had_is_removed(run):
    export(run, "a.tif,old.png,edited.npy,textures/deep/slope.tif,models/t.stl")
    run("build", "srmbm", "--size", 33, "-o", "out/named.tif")
    edit("edited.npy")
    Path("out/models/mine.txt").write_text("mine")
    outcome = export(run, "a.tif")
    assert set(visible()) == {"a.tif", "edited.npy", "edited.npy.json", "named.tif", "models/mine.txt"}
    assert not Path("out/textures").exists()
    assert "models/t.stl, old.png, old.png.json, textures/deep/slope.tif" in outcome.err


def test_an_input_from_the_last_export_stays(run):
    export(run, "a.png")
    assert run("build", "out/a.png", "--dir", "out", "--set", "export.files=b.tif").status == 0
    assert set(visible()) == {"a.png", "a.png.json", "b.tif"}


def test_position_files_go_with_the_crs(run):
    export(run, "a.png", "--set", "grid.crs=EPSG:32632", "--set", "grid.origin=[380000,5100000]")
    assert "misplace" not in export(run, "a.png").err
    assert set(visible()) == {"a.png", "a.png.json"}


def test_a_damaged_record_removes_nothing_outside_its_folder(run):
    export(run, "a.tif")
    Path("outside.tif").write_bytes(contents()["a.tif"])
    known = json.loads(contents()[RECORD].splitlines()[-1])[2]
    with Path("out", RECORD).open("a") as record:
        record.write("\n" + json.dumps(["exported", "../outside.tif", known]) + '\n7\n{"a": 1}\n["writ')
    assert export(run, "b.tif").status == 0
    assert (Path("outside.tif").exists(), set(visible())) == (True, {"b.tif"})


def test_the_record_does_not_grow(run):
    sizes = {export(run, "a.png", "--seed", seed).status + len(contents()[RECORD]) for seed in range(3)}
    assert len(sizes) == 1


def test_an_interruption_at_any_rename_leaves_the_old_folder_or_the_new(run, monkeypatch):
    export(run, "a.png,models/old.stl")
    old, replace = contents(), Path.replace
    for failing in range(99):
        calls = iter(range(99))

        def interrupted(source, target, calls=calls, failing=failing):
            replace(source, target)
            if next(calls) == failing:
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", interrupted)
            export(run, "a.png,textures/slope.tif", "--seed", 9)
        if contents() != old:
            break
        assert not Path("out/textures").exists()
    new = visible()
    assert failing == 6, "three files step aside, and three come"
    assert export(run, "a.png,textures/slope.tif", "--seed", 9).status == 0
    assert (visible(), set(new)) == (new, {"a.png", "a.png.json", "textures/slope.tif"})


def test_a_failed_picture_costs_no_export_and_leaves_no_old_picture(run, monkeypatch):
    def draw(staging, land, path):
        staging.path(path).write_text("picture")
        if land.scene.seed == 9:
            raise OSError("no OpenGL")

    monkeypatch.setattr("terrain._export.output._write_picture", draw)
    export(run, "view.png,a.tif")
    old = visible()
    assert export(run, "view.png,a.tif", "--seed", 9).status == 1
    assert (set(contents()), visible()["a.tif"] != old["a.tif"]) == ({"a.tif", RECORD}, True)


def test_old_tiles_stay_until_the_new_set_is_whole(run, monkeypatch):
    flags, write, count = ("--tiles", "2x2", "--threads", 1, "--seed", 9), npy.write, iter(range(99))
    export(run, "h.npy,g.asc", "--tiles", "3x2")
    old = visible()

    def interrupted(*arguments):
        if next(count) == 3:
            raise KeyboardInterrupt
        write(*arguments)

    monkeypatch.setattr(npy, "write", interrupted)
    assert export(run, "h.npy,g.asc", *flags).status == 1
    assert visible() == old
    assert "(3 already there)" in export(run, "h.npy,g.asc", *flags).out
    resumed = visible()
    assert not contents("*.pending")
    Path("out").rename("resumed")
    export(run, "h.npy,g.asc", *flags)
    assert visible() == resumed
