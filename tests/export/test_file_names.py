import numpy as np
import pytest

import terrain
from terrain._cli import main

SCENE = """
format = 2
grid = { size = 33, extent = 1000 }
step = [{ kind = "fbm" }, { kind = "blur", name = "marsh", mask = { centre = [300, 300], radius = 200 } }]
"""


def test_a_file_named_after_a_step_is_announced_as_its_mask(tmp_path, capsys):
    (scene := tmp_path / "level.toml").write_text(SCENE)
    with pytest.raises(SystemExit) as stop:
        main(["build", str(scene), "-o", str(tmp_path / "marsh.npy")])
    said = capsys.readouterr()
    assert stop.value.code == 0
    assert "mask of marsh" in said.out
    assert "warning" not in said.err


def test_a_file_named_after_both_the_scene_and_a_step_gets_a_warning(tmp_path):
    (scene := tmp_path / "marsh.toml").write_text(SCENE)
    land = terrain.build(scene)
    with pytest.warns(terrain.TerrainWarning, match="is the mask of the region or step 'marsh'"):
        land.save(tmp_path / "marsh.npy")
    assert np.array_equal(np.load(tmp_path / "marsh.npy"), land.map("marsh"))
