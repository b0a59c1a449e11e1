import pickle
import re

import numpy as np
import pytest

from terrain._core.errors import InputError, TerrainWarning
from terrain._export.plan import plan
from terrain._export.targets import TARGETS
from terrain._scene.land import Land
from terrain._scene.sources import open_scene

BARE = "--set=export.assets=false"


def planned(target, folder, size=None, scene_size=1025, tiles=None):
    scene = open_scene({"grid": {"size": scene_size}, "step": [{"kind": "fbm"}]}, size=size)
    return plan(Land.of(scene), folder, target=target, tiles=tiles)


@pytest.mark.parametrize(
    ("target", "scene_size", "tiles", "expected"),
    [
        ("unreal", 1025, None, (1009, 1009)),
        ("unreal", 4097, None, (4033, 4033)),
        ("unreal", [1025, 513], None, (1009, 505)),
        ("unreal", 2049, 4, (2017, 2017)),
        ("unity", 1000, None, (1025, 1025)),
        ("unity", [1025, 513], None, (1025, 1025)),
        ("unity", 1025, (3, 3), (769, 769)),
        ("godot", 1025, None, (1024, 1024)),
        ("godot", 1000, 2, (1025, 1025)),
    ],
)
def test_a_scene_is_generated_at_a_size_that_the_tool_takes(tmp_path, target, scene_size, tiles, expected):
    with pytest.warns(TerrainWarning) as caught:
        land = planned(target, tmp_path, scene_size=scene_size, tiles=tiles).land
    assert f"generated at {expected[0]}x{expected[1]}" in str(caught[0].message)
    assert (land.window.columns, land.window.rows) == expected
    assert (land.grid.extent, land.grid.extent_north) == (20000, 10000 if scene_size == [1025, 513] else 20000)


def test_it_is_generated_and_not_stretched(coast, export):
    chosen, asked = export(coast(129), "unreal"), export(coast(129, size=127), "unreal")
    np.testing.assert_array_equal(chosen.image("height.png"), asked.image("height.png"))


@pytest.mark.parametrize(
    ("target", "size", "tiles", "offered"),
    [
        ("unreal", 1025, None, "1009x1009"),
        ("unreal", 5, None, "8x8"),
        ("unreal", 16385, None, "8129x8129"),
        ("unreal", 1025, 2, "1009x1009"),
        ("unity", 1009, None, "1025x1025, 513x513"),
        ("unity", "1025x513", None, "1025x1025, 513x513"),
        ("unity", 8193, None, "4097x4097; --tiles"),
        ("unity", 1025, (2, 1), "2049x1025"),
        ("godot", 1025, None, "1024x1024, 1280x1280"),
        ("godot", 8448, None, "8704x8704, 8192x8192"),
        ("godot", 1024, 2, "1025x1025"),
    ],
)
def test_a_size_that_it_cannot_take_is_refused_with_ones_that_it_can(tmp_path, target, size, tiles, offered):
    with pytest.raises(InputError, match=f"{target} cannot take") as refusal:
        planned(target, tmp_path, size, tiles=tiles)
    nearest = str(refusal.value).split("the nearest: ")[1]
    assert offered in nearest
    for size in re.findall(r"\d+x\d+", nearest):
        window = planned(target, tmp_path, size, tiles=tiles).land.window
        assert f"{window.columns}x{window.rows}" == size


@pytest.mark.parametrize("target", list(TARGETS))
def test_the_files_can_be_written_by_another_process(tmp_path, target):
    outputs = planned(target, tmp_path, {"unreal": 1009}.get(target, 1025), tiles=2).outputs
    assert [output.path for output in pickle.loads(pickle.dumps(outputs))] == [output.path for output in outputs]


def test_the_command_and_the_scene_name_a_target(run, tmp_path):
    assert run("build", "srmbm", "--size", 33, BARE, "--target", "Unity", "--dir", "a").status == 0
    assert run("build", "srmbm", "--size", 33, BARE, "--set", "export.target=unity", "--dir", "b").status == 0
    assert (tmp_path / "a/height.raw").read_bytes() == (tmp_path / "b/height.raw").read_bytes()
    outcome = run("build", "srmbm", "--target", "unrael")
    assert (outcome.status, "did you mean 'unreal'" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("--tiles", 70), "cannot take any size"), (("--size", 100, "--window", "0,0,900,900"), "at least 256x256")],
)
def test_impossible_cuts_are_refused(run, arguments, message):
    outcome = run("build", "srmbm", "--target", "godot", *arguments)
    assert (outcome.status, message in outcome.err) == (2, True)


def test_a_window_that_cannot_grow_says_what_is_kept(coast, export):
    folder = export(coast([121, 41]).window(0, 0, 5000, 500), "unity")
    assert "part of it is lost: 0,0,5000,500 becomes 1700,0,3300,1600" in folder.warnings


def test_a_folder_with_another_targets_export_is_pointed_out(run):
    for target, warned in (("unity", False), ("unity", False), ("gis", True), ("gis", False)):
        assert (
            "holds an export for Unity" in (err := run("build", "srmbm", "--size", 33, BARE, "--target", target).err)
        ) == warned
        assert warned or "warning" not in err
