"""A land and its surroundings, made ready to draw."""

import numpy as np
import pytest
from render_lands import default_land

import terrain
from terrain._catalogue.materials import BASIC_MATERIALS, VARIANTS
from terrain._core.grid import Window
from terrain._render.ground.palette import MOST_VARIANTS
from terrain._render.opengl.gl import shader_source
from terrain._render.scenery import prepare


def test_a_huge_world_is_sampled_and_its_windows_keep_their_own_samples():
    land = default_land(size=65537)
    assert prepare(land, samples=129).ground.heights.shape == (129, 129)
    part = land.at(Window(land.grid, 30000, 40000, 101, 151))
    np.testing.assert_array_equal(prepare(part, samples=151).ground.heights, part.heights())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("colour", ["#ff0000", "#000000"])
def test_a_layer_without_green_is_exposed_as_a_dark_one(colour):
    layer = {"name": "marker", "mask": "x > 0.5", "colour": colour}
    land = terrain.build({"grid": {"size": 33}, "step": [{"kind": "fbm"}], "layer": [layer]})._land
    assert 1 < prepare(land, 33).brightness < 1.2


def test_a_land_with_more_variants_than_the_shaders_hold_shows_the_commonest(monkeypatch):
    scene = {"grid": {"size": 65}, "climate": {"temperature": 14, "rain": 350}, "step": [{"kind": "srmbm"}]}
    land = terrain.build(scene)
    areas = {name: land.map(name).mean() for name in land.materials if name in VARIANTS}
    assert len(areas) > 1
    monkeypatch.setattr("terrain._render.ground.palette.MOST_VARIANTS", 1)
    assert prepare(land._land, 65).materials.variants == (max(areas, key=areas.get),)


def test_the_shaders_agree_on_the_number_of_variants_and_the_order_of_the_basic_materials():
    assert f"VARIANTS = {MOST_VARIANTS};" in shader_source("palette.glsl")
    for slot, name in enumerate(BASIC_MATERIALS):
        assert f"{name.upper()}_SLOT = {slot}.0" in shader_source("palette.glsl")
