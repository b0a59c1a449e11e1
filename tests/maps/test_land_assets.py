"""The textures and models of a land."""

import numpy as np
import pytest
import trimesh
from PIL import Image

import terrain
from terrain._assets.colours import to_linear
from terrain._assets.models.model import NEAR, SPRAY
from terrain._catalogue.climates import CLIMATES, linear
from terrain._maps.land_assets import model_of, set_names, textures_of, variant_numbers


def land_with(**tables):
    return terrain.build({"grid": {"size": 33, "extent": 400}, "step": [{"kind": "fbm"}], **tables})


def test_a_material_has_its_palettes_colour():
    land = land_with(render={"palette": "desert"})._land
    assert textures_of(land, "sand", 64).mean == pytest.approx(CLIMATES["desert"].albedo("sand"), rel=0.02)


def test_a_layer_tints_a_material_and_keeps_its_grain():
    land = land_with(layer=[{"name": "red", "like": "rock", "colour": "#a04020", "tile": 24}])._land
    red, rock = textures_of(land, "red", 64), textures_of(land, "rock", 64)
    assert red.mean == pytest.approx(linear("a04020"), rel=0.02)
    assert np.array_equal(red.normal, rock.normal)
    assert (red.tile, red.relief) == pytest.approx((24, 2 * rock.relief))


def test_a_layers_own_image_is_as_wide_as_its_tile_and_takes_its_colour(tmp_path):
    Image.fromarray(np.uint8([[100] * 32] * 32 + [[200] * 32] * 32)).save(tmp_path / "tall.png")
    layer = {"name": "paving", "texture": str(tmp_path / "tall.png"), "tile": 3, "colour": "#604020"}
    found = textures_of(land_with(layer=[layer])._land, "paving", 64)
    assert found.tile == 6
    assert found.mean == pytest.approx(linear("604020"), rel=0.02)
    assert found.colour[16, 0, 0] == pytest.approx(found.colour[48, 0, 0] / 2, abs=2)


@pytest.mark.parametrize(("shape", "height"), [("conifer", 15), ("broadleaf", 12), ("bush", 1.5), ("post", 1.5)])
def test_a_shape_has_its_height_and_the_scatters_colour(shape, height):
    model = model_of(land_with(scatter=[{"name": "own", "shape": shape, "colour": "#802020"}])._land, "own", 128)
    heights = model.variants[0][NEAR].positions[:, 2]
    assert heights.min() < 0 and heights.max() == pytest.approx(height, abs=0.01)
    red, green, _ = to_linear(SPRAY.of(model.atlas)[..., :3]).mean(axis=(0, 1))
    assert red > 10 * green


def test_trees_are_plain_if_the_scene_has_taken_the_names_of_their_species(tmp_path):
    own = [{"name": name, "spacing": 200, "shape": "post"} for name in ("kapok", "palm")]
    tables = {"render": {"palette": "tropical"}, "export": {"scatter": True, "assets": False, "texture_size": 128}}
    land = land_with(scatter=[{"name": "trees", "spacing": 40}, {"name": "rocks", "mask": "0"}, *own], **tables)
    assert set_names(land._land) == ("trees", "rocks", "kapok", "palm")
    nodes = trimesh.load_scene(land.save(tmp_path / "a.glb")[0]).graph.nodes_geometry
    assert sum(name.startswith("trees") for name in nodes) == len(land.points("trees")) > 10


def test_species_stand_for_the_trees_unless_the_scene_gives_them_a_model(tmp_path):
    land = land_with(scatter=[{"name": "crates"}])
    assert set_names(land._land) == (*land.species, "rocks", "crates")
    trimesh.creation.box((1, 4, 1)).export(tmp_path / "box.obj")
    land = land_with(scatter=[{"name": "trees", "model": str(tmp_path / "box.obj"), "mask": "1"}])
    assert set_names(land._land) == ("trees", "rocks")
    model = model_of(land._land, "trees", 128)
    assert np.ptp(model.variants[0][NEAR].positions, axis=0) == pytest.approx((1, 1, 4))
    assert set(variant_numbers(land.points("trees"), model)) == {0}
