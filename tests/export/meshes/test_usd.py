import sys
import zipfile

import numpy as np
import pytest

import terrain

pytest.importorskip("pxr")
from pxr import Usd, UsdGeom, UsdShade, UsdValidation


@pytest.fixture(scope="module")
def land():
    return terrain.build(
        {
            "format": 2,
            "grid": {"size": [41, 31], "extent": 800},
            "step": [{"kind": "fbm", "wavelength": 500, "elevation": [-20, 110]}],
            "water": {"level": 0},
            "scatter": [{"name": "trees", "spacing": 25}, {"name": "äpfel", "spacing": 60, "shape": "post"}],
            "render": {"camera": [100, 200, 300], "look_at": [500, 500, 20], "field_of_view": 40},
            "export": {"texture_size": 128},
        }
    )


def opened(path):
    stage = Usd.Stage.Open(str(path))
    validators = UsdValidation.ValidationRegistry().GetOrLoadAllValidators()
    assert len(validators) > 20
    assert [error.GetErrorAsString() for error in UsdValidation.ValidationContext(validators).Validate(stage)] == []
    for prim in stage.Traverse():
        if prim.IsA(UsdGeom.Mesh):
            assert UsdShade.MaterialBindingAPI(prim).ComputeBoundMaterial()[0].ComputeSurfaceSource()[0]
        for attribute in prim.GetAttributes():
            assert attribute.GetTypeName() != "asset" or not attribute.Get() or attribute.Get().resolvedPath
    return stage


def instances(stage, name):
    found = (UsdGeom.PointInstancer(prim) for prim in stage.Traverse() if prim.GetName() == name)
    now = Usd.TimeCode.Default()
    return np.concatenate([np.array(each.ComputeInstanceTransformsAtTime(now, now)) for each in found])


@pytest.mark.parametrize("name", ["my level.usdc", "level.usdz"])
def test_a_file_is_valid_and_holds_the_land_and_its_points(land, tmp_path, name):
    land.save(tmp_path / name)
    stage = opened(tmp_path / name)
    assert (UsdGeom.GetStageUpAxis(stage), UsdGeom.GetStageMetersPerUnit(stage)) == ("Y", 1)
    east, up, south = np.array(UsdGeom.Mesh.Get(stage, "/Level/Ground").GetPointsAttr().Get()).T
    np.testing.assert_array_equal(
        up, land.heights[np.rint(30 + south / 20).astype(int), np.rint(east / 20).astype(int)]
    )
    for scatter in ("trees", "äpfel"):
        matrices, found = instances(stage, scatter), land.points(scatter)
        np.testing.assert_allclose(
            matrices[:, 3, :3], np.column_stack([found["x"], found["z"], -found["y"]]), atol=1e-3
        )
        turn = np.radians(found["rotation"])
        eastward = np.column_stack([np.cos(turn), 0 * turn, -np.sin(turn)]) * found["scale"][:, None]
        np.testing.assert_allclose(matrices[:, 0, :3], eastward, atol=4e-3)
    trees = UsdGeom.PointInstancer.Get(stage, "/Level/trees")
    shapes = np.array([path.name for path in trees.GetPrototypesRel().GetTargets()])[trees.GetProtoIndicesAttr().Get()]
    np.testing.assert_array_equal(land.points("trees")[np.char.startswith(shapes, "spruce")], land.points("spruce"))
    if name.endswith("z"):
        assert zipfile.ZipFile(tmp_path / name).testzip() is None and not list(tmp_path.glob("*_textures"))


def test_the_target_joins_tiles_that_share_their_models(land, tmp_path, cloudless):
    land.export(tmp_path, target="usd", tiles=(2, 1))
    stage = opened(tmp_path / "level.usdc")
    assert len(instances(stage, "trees")) == len(land.points("trees"))
    assert len(list(tmp_path.glob("*/spruce_atlas.png"))) == 1
    view = UsdGeom.Camera.Get(stage, "/Level/camera").GetCamera().frustum
    np.testing.assert_allclose(view.position, (100, 300, -200), atol=1e-3)
    np.testing.assert_allclose(view.ComputeViewDirection(), np.divide((400, -280, -300), 573.06), atol=1e-4)
    assert view.GetFOV(True) == pytest.approx(40, abs=1e-3)


@pytest.mark.parametrize("arguments", [("-o", "a.usdz"), ("--target", "usd")])
def test_without_the_extra_it_says_what_to_install(run, monkeypatch, arguments):
    monkeypatch.setitem(sys.modules, "pxr", None)
    outcome = run("build", "srmbm", "--size", 33, *arguments)
    assert (outcome.status, "pip install usd-core" in outcome.err) == (2, True)
