"""Layers that tint a material or bring a texture, scatters that bring a model, and what ice, snow and sand leave."""

import numpy as np
import pytest
from PIL import Image

import terrain
from terrain._core.surface import Surface

CLIFFS = {"kind": "fbm", "hurst": 0.9, "wavelength": 1200, "elevation": [0, 400]}


def cliffs(**tables):
    return terrain.build(
        {"grid": {"size": 65, "extent": 640}, "step": [CLIFFS], "render": {"palette": "desert"}} | tables
    )


def test_a_layer_like_rock_takes_its_colour_and_keeps_the_beds():
    tinted = cliffs(layer=[{"name": "tint", "colour": "#4060a0", "like": "rock"}]).map("colour")
    plain = cliffs(layer=[{"name": "tint", "like": "Rock"}]).map("colour")
    assert 255 * np.median(tinted, axis=(0, 1)) == pytest.approx([0x40, 0x60, 0xA0], rel=0.1)
    assert tinted[..., 1].std() > 0.02 and np.corrcoef(tinted[..., 1].ravel(), plain[..., 1].ravel())[0, 1] > 0.999


def test_a_texture_repeats_in_metres_and_blurs_to_its_mean(tmp_path):
    pixels = np.zeros((16, 16, 3), np.uint8)
    pixels[:, :8, 0] = pixels[:, 8:, 2] = 255
    Image.fromarray(pixels).save(tmp_path / "stripes.png")
    layer = {"name": "cloth", "texture": tmp_path / "stripes.png"}
    large, small = (cliffs(layer=[layer | {"tile": tile}]).map("colour") for tile in (160, 1))
    assert large[:, 4::16] == pytest.approx(np.broadcast_to([1, 0, 0], (65, 4, 3)), abs=0.01)
    assert large[:, 12::16] == pytest.approx(np.broadcast_to([0, 0, 1], (65, 4, 3)), abs=0.01)
    assert small == pytest.approx(np.broadcast_to([0.5 ** (1 / 2.2), 0, 0.5 ** (1 / 2.2)], small.shape), abs=0.01)


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ("layer", {"like": "rok"}, "like: .*'rock'"),
        ("layer", {"tile": 3}, "tile: applies only"),
        ("layer", {"texture": "absent.png"}, "texture: there is no file"),
        ("layer", {"texture": "junk.png"}, "texture: .*junk.png"),
        ("scatter", {"model": "junk.glb"}, "model: .*junk.glb"),
        ("scatter", {"model": "junk.obj"}, "model: .*junk.obj"),
    ],
)
def test_mistakes_are_found_when_the_scene_is_opened(tmp_path, monkeypatch, table, keys, message):
    monkeypatch.chdir(tmp_path)
    for suffix in ("png", "glb", "obj"):
        (tmp_path / f"junk.{suffix}").write_text("no such thing")
    with pytest.raises(terrain.InputError, match=message):
        cliffs(**{table: [{"name": "mine", **keys}]})


def test_a_scenes_own_names_come_before_materials_and_species():
    land = cliffs(
        climate={}, render={}, layer=[{"name": "bog", "mask": "x > 0.5"}], scatter=[{"name": "pine", "spacing": 50}]
    )
    assert land.materials.count("bog") == 1 and land.map("bog")[:, 40:].min() == 1
    assert "pine" not in land.species and len(land.points("pine")) < 170


class Left(Surface):
    """Level ground whose west half has these by-products."""

    def __init__(self, **amounts):
        self.amounts = amounts

    def heights(self, window):
        return np.full(window.shape, 100, np.float32)

    def by_product(self, name, window):
        west = np.broadcast_to(window.x <= 0.5, window.shape)
        return west * np.float32(self.amounts[name]) if name in self.amounts else None


def left(**amounts):
    land = cliffs(climate={"rain": 2500}, render={})
    land._land.once("surface", lambda: Left(**amounts))
    return land


@pytest.mark.parametrize(
    ("amounts", "material"),
    [
        ({"sand": 1}, "sand"),
        ({"ice": 30}, "glacier_ice"),
        ({"ice": 30, "firn": 1}, "snow"),
        ({"ice": 30, "snow_depth": 1}, "snow"),
        ({"ice": 30, "moraine": 1}, "scree"),
    ],
)
def test_nothing_grows_or_lies_on_ice_and_moving_sand(amounts, material):
    land = left(**amounts)
    assert land.map(material)[:, :33].min() == 1 and ("glacier_ice" in land.materials) == (material == "glacier_ice")
    assert min(land.points(name)["x"].min() for name in ("trees", "rocks")) > 320


def test_woods_stand_in_a_winters_snow():
    land = left(snow_depth=0.5)
    assert land.map("snow")[:, :33].min() > 0.5 and not land.map("snow")[:, 33:].any()
    assert len(land.points("trees")) == pytest.approx(len(left().points("trees")), rel=0.05)
