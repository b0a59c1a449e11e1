"""A file that the user did not name and Terrain did not write is never lost."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import terrain
from terrain import InputError
from terrain._core.files.checksum_comment import unsealed
from terrain._core.files.overwrite_policy import OverwritePolicy
from terrain._core.files.staging import Staging
from terrain._fit.fitting import Fit
from terrain._fit.scene_text import as_toml

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")

BUILD = "build", "srmbm", "--size", 33
ON_EARTH = "--set", "grid.crs=EPSG:32632", "--set", "grid.origin=[380000,5100000]"


def contents():
    return {str(file): file.read_bytes() for file in Path().rglob("*") if file.is_file()}


@pytest.mark.parametrize(
    ("theirs", "flags"),
    [
        ("t.mtl", ("-o", "t.obj")),
        ("t_colour.png", ("-o", "t.obj")),
        ("h.png.json", ("-o", "h.png")),
        ("h.pgw", ("-o", "h.png", *ON_EARTH)),
        ("slope.png", ("-o", "h.npy", "--map", "slope")),
        ("import.txt", ("--target", "print", "--dir", ".")),
        ("height.png", ("--dir", ".", "--set", "export.files=height.png")),
        ("h_x1_y0.npy", ("-o", "h.npy", "--tiles", "2x1")),
        ("h.vrt", ("-o", "h.asc", "--tiles", "2x1")),
        ("h.manifest.json", ("-o", "h.npy", "--tiles", "2x1")),
    ],
)
def test_another_persons_file_needs_force(run, theirs, flags):
    Path(theirs).write_text("mine")
    outcome = run(*BUILD, *flags)
    assert (outcome.status, theirs in outcome.err, "--force" in outcome.err) == (2, True, True)
    assert contents() == {theirs: b"mine"}
    assert run(*BUILD, *flags, "--force").status == 0
    assert run(*BUILD, *flags, "--seed", 9).status == 0


def test_a_named_file_is_replaced(run):
    Path("h.npy").write_text("mine")
    assert run(*BUILD, "-o", "h.npy").status == 0
    assert np.load("h.npy").shape == (33, 33)


@pytest.mark.parametrize("tiles", [(), ("--tiles", "2x1")])
def test_every_format_is_replaced_while_it_is_unedited(run, tiles):
    files = "h.png,h.r16,h.exr,a.tif,g.asc,h.npy,slope.tif,materials.tif,normal.tif,colour.png,"
    files += "t.obj,t.glb,t.ply,t.vtk,t.stl,trees.csv,lakes.csv,lakes.geojson"
    build = *BUILD, *ON_EARTH, *tiles, "--dir", ".", "--set", f"export.files={files}"
    assert run(*build).status == 0
    before = contents()
    assert run(*build, "--seed", 9).status == 0
    assert contents().keys() == before.keys()
    assert contents() != before


def test_nothing_is_guessed_from_content(run):
    """These are the very bytes that Terrain would write, but it did not write them here."""
    build = *BUILD, "--set", "export.files=rocks.csv,height.tif"
    run(*build, "--dir", "ours")
    shutil.copytree("ours", "theirs", ignore=shutil.ignore_patterns(".*"))
    Image.new("RGB", (8, 8)).save("theirs/view.jpg", quality=90)
    assert "no record of writing it (likewise height.tif)" in run(*build, "--dir", "theirs").err
    assert "view.jpg: would be replaced" in run(*BUILD, "--set", "export.files=view.jpg", "--dir", "theirs").err


def test_files_of_release_1_1_are_known_by_their_sidecars_until_they_change(run):
    for name in ("knoll.png", "knoll.png.json"):
        shutil.copyfile(Path(__file__).parents[2] / "saved" / "release-1.1" / name, name)
    build, written = (*BUILD, "--dir", ".", "--set", "export.files=knoll.png"), Path("knoll.png.json").stat().st_mtime
    os.utime("knoll.png", (written + 60, written + 60))
    assert run(*build).status == 2
    os.utime("knoll.png", (written - 1, written - 1))
    assert run(*build).status == 0


def test_a_lone_named_file_gets_no_record(run):
    run(*BUILD, "-o", "h.tif")
    assert list(contents()) == ["h.tif"]


def test_a_new_kind_of_file_is_covered_until_it_is_edited(tmp_path):
    def write(text):
        with Staging(OverwritePolicy()) as staging:
            staging.path(tmp_path / "lakes.new").write_text(text)

    write("first")
    write("second")
    (tmp_path / "lakes.new").write_text("edited")
    with pytest.raises(InputError, match=r"lakes\.new: would be replaced"):
        write("third")
    assert (tmp_path / "lakes.new").read_text() == "edited"


@pytest.mark.parametrize(("first", "second"), [("a_b.obj", "a b.obj"), ("z_colour.png", "z.obj")])
def test_a_model_takes_no_other_outputs_files(run, first, second):
    assert run(*BUILD, "-o", first, "-o", second, "--force").status == 2
    assert contents() == {}
    run(*BUILD, "-o", first)
    before = contents()
    assert run(*BUILD, "-o", second, "--seed", 9).status == 2
    assert contents() == before


def test_a_world_file_added_to_our_image_is_not_ours(run):
    run(*BUILD, "-o", "h.png")
    Path("h.pgw").write_text("30\n0\n0\n-30\n500000\n5100660\n")
    assert "h.pgw: would be replaced" in run(*BUILD, *ON_EARTH, "-o", "h.png").err


def test_python_has_force(tmp_path):
    land = terrain.build("srmbm", size=33)
    (tmp_path / "h.npy.json").write_text("mine")
    with pytest.raises(InputError, match="force=True"):
        land.save(tmp_path / "h.npy")
    assert land.save(tmp_path / "h.npy", force=True)[1].read_text() != "mine"


def test_a_field_never_replaces_its_input(run):
    run("field", "fbm", "--size", 33, "-o", "m.png")
    before = contents()
    assert "is an input" in run("field", "mbm", "--size", 33, "--hurst", "M.PNG", "-o", "m.png", "--force").err
    assert contents() == before


def test_the_default_picture_and_a_new_scene_replace_nothing(run):
    for name in ("srmbm-view.png", "v.toml"):
        Path(name).write_text("mine")
    assert [run("render", "srmbm").status, run("new", "v.toml").status] == [2, 2]
    assert set(contents().values()) == {b"mine"}
    assert run("new", "v.toml", "--force").status == 0


def test_fit_replaces_only_its_own_unedited_scenes(run):
    def fitted(seed):
        scene = {"seed": seed, "step": [{"kind": "fbm"}]}
        return Fit(scene, as_toml(scene, "x.tif", {}), {}, None)

    file = Path("valley.toml")
    fitted(1).save(file)
    fitted(2).save(file)
    file.write_text(unsealed(fitted(2).text) + "\n", "utf-8")
    fitted(2).save(file)
    edits = fitted(2).text.replace("= 2", "= 7"), fitted(2).text + "[water]\n", unsealed(fitted(7).text), "seed = 1"
    for text in edits:
        file.write_text(text, "utf-8")
        with pytest.raises(InputError, match="--force"):
            fitted(2).save(file)
        assert file.read_text("utf-8") == text
    assert run("fit", "srmbm", "-o", file).status == 2
    fitted(3).save(file, force=True)
    assert file.read_text("utf-8") == fitted(3).text


@pytest.mark.parametrize("name", ["h.asc", "h.tif"])
def test_heights_that_overflow_replace_nothing(run, name):
    run(*BUILD, "-o", name)
    Path("s.toml").write_text('[[step]]\nkind = "fbm"\n[[step]]\nkind = "curve"\ncurve = [[0, 0], [1, 1e38]]\n')
    before = contents()
    assert run("build", "s.toml", "--size", 65, "-o", name).status == 2
    assert contents() == before


def test_a_folder_at_the_sidecars_name_keeps_the_heights(run):
    Path("h.png").write_text("old")
    Path("h.png.json").mkdir()
    assert "h.png.json: is a folder" in run(*BUILD, "-o", "h.png", "--force").err
    assert "h.png.json: is a folder" in run("field", "fbm", "--size", 9, "-o", "h.png").err
    assert contents() == {"h.png": b"old"}


@pytest.mark.skipif(os.name != "nt", reason="only Windows holds open files")
@pytest.mark.parametrize("held", ["h.png", "h.png.json"])
def test_a_file_that_is_open_elsewhere_is_named(run, held):
    run(*BUILD, "-o", "h.png")
    before = contents()
    with Path(held).open("rb"):
        outcome = run(*BUILD, "-o", "h.png", "--seed", 9)
    assert f"{held}: is open in another program" in outcome.err
    assert contents() == before


def test_a_second_tiled_build_is_refused_until_the_first_is_gone(run):
    hold = (
        "import pathlib, sys; from terrain._core.files.locking import exclusively\n"
        "with exclusively([pathlib.Path('h.png')]): print(flush=True); sys.stdin.read()"
    )
    with subprocess.Popen([sys.executable, "-c", hold], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        outcome = run(*BUILD, "-o", "h.npy", "--tiles", "2x1")
        first.kill()
    assert (outcome.status, "another build" in outcome.err, list(Path().glob("h*"))) == (2, True, [])
    assert run(*BUILD, "-o", "h.npy", "--tiles", "2x1").status == 0
    assert list(Path().glob(".*.lock")) == []


@pytest.mark.parametrize(("name", "cause"), [("a\x01b.tif", "control character"), ("h\udcf6he.tif", "not UTF-8")])
def test_a_name_that_is_not_text_is_refused(run, name, cause):
    outcome = run(*BUILD, "-o", name, "--tiles", "2x1")
    assert (outcome.status, cause in outcome.err, "\x01" in outcome.err, contents()) == (2, True, False, {})


def test_a_name_may_begin_with_a_tilde(run):
    assert "there is no such file" in run("build", "~dem.png", "-o", "h.npy").err
    run(*BUILD, "-o", "~dem.png")
    assert run("build", "~dem.png", "-o", "h.npy").status == 0
