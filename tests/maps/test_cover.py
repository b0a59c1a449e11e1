"""What steps and layers do to the materials, and maps of land that repeats."""

import numpy as np
import pytest
from PIL import Image
from shaped_land import shaped

import terrain
from terrain._catalogue.materials import BASIC_MATERIALS
from terrain._core.raster import Raster

HILLS = {"kind": "fbm", "wavelength": 500, "elevation": [20, 90]}
MOUND = {"kind": "fbm", "elevation": [0, 1], "name": "Old Village", "mask": {"centre": [400, 300], "radius": 90}}


def level(size=101, **tables):
    return terrain.build({"grid": {"size": size, "extent": 1000}, "step": [HILLS, MOUND], **tables})


class Marked(Raster):
    """Its western third is the by-product `mark`."""

    def by_product(self, name, window):
        return np.broadcast_to(window.x < 1 / 3, window.shape).astype(np.float32) if name == self.mark else None


def marked(mark, height, sea_level=None):
    land = shaped(height, (61, 61), sea_level=sea_level)
    surface = Marked(land.heights(land.window))
    surface.mark = mark
    land._memo.values["surface"] = surface
    return terrain.Landscape(land)


@pytest.mark.parametrize(
    ("mark", "materials"),
    [("rock", "rock"), ("scree", "scree forest"), ("beach", "sand"), ("road", "scree sand"), ("site", "grass")],
)
def test_what_a_step_made_has_its_material(mark, materials):
    land = marked(mark, lambda x, y: 300 - 0.3 * y)
    assert sum(land.map(name) for name in materials.split())[:, :20] == pytest.approx(1, abs=1e-6)
    assert land.map("forest")[:, :20].max() <= 0.2 and land.map("forest")[:, 20:].mean() > 0.5
    trees = land.points("trees")
    assert len(trees) > 1000 and (mark == "scree" or trees["x"].min() >= 190)


def test_the_rim_of_sand_gives_way_to_made_beaches():
    even, made = (marked(mark, lambda x, y: 0.02 * (y - 200), 0).map("sand")[36:39] for mark in (None, "beach"))
    assert even[:, 20:].mean() > 0.5 and made[:, 20:].max() < 0.01 and made[:, :20].min() == 1


def test_layers_cover_the_materials_and_each_other_in_order():
    layers = [
        {"name": "clay", "mask": "east < 500", "color": [200, 100, 50]},
        {"name": "ash", "mask": "0.25 * (north > 500) * (clay + forest > 0.99)", "colour": "Black"},
    ]
    land, bare = level(layer=layers), level()
    weights = land.map("materials")
    assert weights.shape[-1] == 8 and weights.sum(axis=-1) == pytest.approx(1, abs=1e-6)
    assert (weights[:50, :50, 6:] == (0.75, 0.25)).all() and (land.map("clay")[50:, :50] == 1).all()
    assert np.array_equal(weights[50:, 50:, :6], bare.map("materials")[50:, 50:])
    assert np.array_equal(land.map("ash")[:50, 50:] > 0, bare.map("forest")[:50, 50:] > 0.99)
    assert 255 * land.map("colour")[60, 10] == pytest.approx((200, 100, 50), abs=0.5)


def test_a_layers_slope_is_that_of_the_output():
    land = level(301, layer=[{"name": "steep", "mask": "slope > 20"}])
    assert np.array_equal(land.map("steep"), land.map("slope") > 20) and 0.02 < land.map("steep").mean() < 0.98


def test_feathered_layers_have_the_same_bits_in_any_window():
    layers = [{"name": "moss", "mask": "forest", "feather": 40}, {"name": "fern", "mask": "moss", "feather": 15}]
    whole = level(layer=layers).map("materials")
    assert np.array_equal(level(layer=layers).window(200, 100, 500, 300).map("materials"), whole[70:91, 20:51])


def test_named_steps_and_layers_are_files_of_their_name(tmp_path):
    land = level(layer=[{"name": "clay", "mask": "old_village * 0.4"}])
    land.save(tmp_path / "Old Village.png")
    land.export(tmp_path / "more", target="print", maps=["clay"])
    village, clay = (np.asarray(Image.open(tmp_path / name)) for name in ("Old Village.png", "more/clay.png"))
    assert (village[70, 40], village[70, 55], clay[70, 40]) == (255, 0, 102)
    with pytest.raises(terrain.InputError, match="did you mean 'old_village'"):
        land.map("old_vilage")


@pytest.mark.parametrize("name", ["wear", "water_level", "flow_direction"])
def test_a_name_that_meant_heights_still_does_in_a_plain_scene(tmp_path, name):
    plain, file = (
        terrain.build({"grid": {"size": 33}, "step": [HILLS], "water": {"level": 50}}),
        tmp_path / f"{name}.npy",
    )
    assert np.array_equal(np.load(plain.save(file)[0]), plain.heights)
    newer = level(33, water={"level": 50})
    assert np.array_equal(np.load(newer.save(file)[0]), newer.map(name))


def test_wear_is_what_erosion_took():
    eroded = terrain.build({"grid": {"size": 65}, "step": [{"kind": "srmbm"}, {"kind": "erode", "resolution": 65}]})
    lowered = terrain.build({"grid": {"size": 65}, "step": [{"kind": "srmbm"}]}).heights - eroded.heights
    # The step lifts the land as it cuts, so it takes more than the heights fall by.
    assert (eroded.map("wear") >= lowered).mean() > 0.99
    assert np.corrcoef(eroded.map("wear").ravel(), lowered.ravel())[0, 1] > 0.4
    assert not level().map("wear").any()


@pytest.mark.parametrize("size", [65, (1031, 41)])
def test_maps_of_land_that_repeats_repeat(size):
    step = {"kind": "fbm", "wavelength": 600, "elevation": [0, 400], "wrap": True}
    land = terrain.build({"grid": {"size": size, "extent": 2000}, "step": [step]})
    for name in ("slope", "curvature", "normals", "occlusion", "holder", "colour", *BASIC_MATERIALS):
        values = land.map(name)
        np.testing.assert_allclose(values[0], values[-1], atol=1e-3, err_msg=name)
        np.testing.assert_allclose(values[:, 0], values[:, -1], atol=1e-3, err_msg=name)
