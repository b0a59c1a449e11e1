import pickle

import numpy as np
import pytest

import terrain
from terrain import InputError, TerrainWarning, profiles
from terrain._core.grid import Grid, Window
from terrain._core.surface import Flat
from terrain._scene.step import StepContext
from terrain._scene.steps.sweep import Sweep

PLAIN = "start = [0, 0.5]\nend = [1, 0.5]\nmix = 1\nmeander = 0\nspurs = 0\nelevation = [0, 100]\n"


@pytest.fixture
def swept(tmp_path):
    def build(keys, size=65):
        (tmp_path / "scene.toml").write_text(f'[grid]\nextent = 1000\n[[step]]\nkind = "sweep"\n{keys}')
        return terrain.build(tmp_path / "scene.toml", size=size).heights

    return build


def scaled(values):
    return 100 * (values - values.min()) / np.ptp(values)


def test_a_plain_ridge_has_the_profile_as_its_crest(swept):
    heights = swept(PLAIN + 'profile = { kind = "fbm", hurst = 0.6 }\nwidth = 500')
    np.testing.assert_allclose(heights[32], scaled(profiles.fbm(4097, hurst=0.6))[::64], atol=0.5)
    np.testing.assert_allclose(heights, heights[::-1], atol=1e-4)
    assert not heights[:17].any()
    assert heights[17].all()


def test_a_plain_valley_has_the_profile_as_every_section_from_left_to_right(swept):
    heights = swept(PLAIN + 'form = "valley"\nprofile = "ifs"\nwidth = 1000')
    np.testing.assert_allclose(heights, np.tile(scaled(profiles.ifs(4097))[::64, None], 65), atol=0.5)


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize("model", profiles.__all__)
@pytest.mark.parametrize(("form", "sign"), [("ridge", 1), ("valley", -1)])
def test_every_model_makes_both_forms(swept, model, form, sign):
    heights = swept(f'profile = "{model}"\nform = "{form}"\nelevation = [0, 100]', 33)
    assert -1 < heights.min() < heights.max() < 101
    assert sign * (heights[14:19].mean() - heights[[0, -1]].mean()) > 10


@pytest.mark.parametrize("form", ["ridge", "valley"])
def test_the_land_is_a_continuous_function_of_position(form):
    grid = Grid.of(257, 193, 1000)
    step = Sweep.checked({"form": form, "start": (0.3, 0.3), "end": (0.6, 0.7)})
    surface = pickle.loads(pickle.dumps(step.apply(Flat(), StepContext(grid, 5, None, None))))
    whole, window = surface.heights(grid.whole), Window(grid, 61, 77, 50, 43)
    np.testing.assert_array_equal(surface.heights(window), whole[window.within(grid.whole)])
    assert (surface.heights(grid.resized(65).whole) - whole[::4, ::4]).std() < 0.01 * np.ptp(whole)
    assert np.abs(np.diff(whole, axis=0)).max() < 0.15 * np.ptp(whole)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ('profile = "fbn"', "did you mean 'fbm'"),
        ("profile = { hurst = 0.5 }", "kind: is required"),
        ('profile = { kind = "fbm", hurts = 0.5 }', "did you mean 'hurst'"),
        ('profile = { kind = "mbm", hurst = "2 * t" }', "must stay between 0 and 1"),
        ('profile = { kind = "multinomial", spectrum = true }', "must give a curve"),
        ("start = [500, 300]", "not metres"),
        ("start = [0.9, 0.6]", "different points"),
        ("width = 0.3", "width: must be from 2 to"),
    ],
)
def test_bad_input_names_the_cause(swept, keys, cause):
    with pytest.raises(InputError, match=cause):
        swept(keys)


def test_a_ridge_off_the_map_is_reported(swept):
    with pytest.warns(TerrainWarning, match="too far from the map"):
        swept("start = [3, 3]\nend = [4, 4]")
