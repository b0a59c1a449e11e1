import numpy as np
import pytest
from PIL import Image

import terrain

BASE = {"kind": "fbm", "hurst": 0.9, "elevation": [100, 1100]}
OTHER = {"kind": "fbm", "seed": 8, "elevation": [0, 900]}


def land(*steps, size=129, **tables):
    return terrain.build({"grid": {"size": size, "extent": 6400}, "step": list(steps), **tables})


def heights(*steps, **options):
    return land(*steps, **options).heights


@pytest.mark.parametrize(
    ("blend", "operation"),
    [
        (None, np.add),
        ("add", np.add),
        ("multiply", np.multiply),
        ("min", np.minimum),
        ("max", np.maximum),
        ("replace", lambda _, above: above),
    ],
)
def test_blends(blend, operation):
    np.testing.assert_array_equal(heights(BASE, {**OTHER, "blend": blend}), operation(heights(BASE), heights(OTHER)))


def test_elevation_is_the_range_of_the_land():
    assert heights(BASE, size=1025).min() == pytest.approx(100, abs=5)
    assert heights(BASE, size=1025).max() == pytest.approx(1100, abs=5)


def test_steps_draw_apart_unless_their_seed_is_pinned():
    assert np.abs(heights(BASE, {**BASE, "blend": "replace"}) - heights(BASE)).max() > 100
    np.testing.assert_array_equal(heights(OTHER, seed=1), heights(OTHER, seed=2))


def weights(mask, **options):
    raised = heights(BASE, {"kind": "fbm", "elevation": [100, 100], "mask": mask}, **options)
    return (raised - heights(BASE, **options)) / 100


def test_masks_by_position_height_and_slope():
    base, ramp = heights(BASE), np.linspace(0, 1, 129)
    np.testing.assert_allclose(weights("x * y"), np.outer(ramp[::-1], ramp), atol=1e-5)
    np.testing.assert_allclose(weights("height > 600"), base > 600, atol=1e-5)
    np.testing.assert_allclose(weights("z"), np.clip((base - 100) / 1000, 0, 1), atol=1e-5)
    slope = np.degrees(np.arctan(np.hypot(*np.gradient(heights(BASE, size=513), 12.5))))
    assert np.corrcoef(weights("slope / 90", size=513).ravel(), slope.ravel())[0, 1] > 0.95
    np.testing.assert_allclose(weights("slope / 90"), weights("slope / 90", size=513)[::4, ::4], atol=1e-4)


def test_masks_by_image_and_by_model(tmp_path):
    painted = np.zeros((40, 60), np.uint8)
    painted[:20, :30] = 255
    Image.fromarray(painted).save(tmp_path / "North-West.PNG")
    result = weights(str(tmp_path / "north-west.png"))
    np.testing.assert_allclose([result[20, 20], result[20, 100], result[100, 20]], [1, 0, 0], atol=0.003)
    modelled = weights({"kind": "fbm", "hurst": 0.9})
    assert modelled.min() == pytest.approx(0, abs=0.03)
    assert modelled.max() == pytest.approx(1, abs=0.03)


def test_curves():
    z = (heights(BASE) - 100) / 1000
    np.testing.assert_allclose(heights(BASE, {"kind": "curve", "curve": "z³"}), 100 + 1000 * z**3, atol=0.05)
    flipped = heights(BASE, {"kind": "curve", "curve": [[0, 1], [1, 0]], "elevation": [0, 10]})
    np.testing.assert_allclose(flipped, 10 * (1 - z), atol=0.01)


def test_a_curve_by_area_sets_the_hypsometry():
    shares = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    for seed in range(3):
        result = heights(BASE, {"kind": "curve", "curve": "z^2", "by": "area"}, size=257, seed=seed)
        np.testing.assert_allclose(np.quantile(result, shares), 100 + 1000 * shares**2, atol=15)


def test_terraces_keep_the_order_of_heights_and_gather_them_on_benches():
    before = heights(BASE).ravel()
    after = heights(BASE, {"kind": "terraces", "count": 5, "sharpness": 1, "variation": 0}).ravel()
    assert (np.diff(after[before.argsort()]) > -1e-3).all()
    assert np.mean(np.abs(after % 200 - 100) < 10) > 0.7
    np.testing.assert_allclose(heights(BASE, {"kind": "terraces", "sharpness": 0}).ravel(), before, atol=0.01)


def test_ridges_fold_the_land():
    z = (heights(BASE) - 100) / 1000
    folded = heights(BASE, {"kind": "ridges", "rounding": 0})
    np.testing.assert_allclose(folded, 100 + 1000 * (1 - np.abs(2 * z - 1)), atol=0.2)


def test_an_island_has_sea_all_round():
    for seed in range(5):
        island = heights(BASE, {"kind": "island"}, size=(129, 97), seed=seed, water={"level": 50})
        np.testing.assert_allclose(np.concatenate([island[0], island[-1], island[:, 0], island[:, -1]]), -50)
        assert island[48, 64] == heights(BASE, size=(129, 97), seed=seed)[48, 64]


def test_warp_moves_the_land_by_about_its_distance():
    metres_east = {"kind": "fbm", "elevation": [6400, 6400], "mask": "x"}
    shift = heights(metres_east, {"kind": "warp", "distance": 100, "wavelength": 400}) - heights(metres_east)
    assert shift[:, 20:-20].std() == pytest.approx(100, rel=0.2)
    np.testing.assert_allclose(heights(BASE, {"kind": "warp", "distance": 0}), heights(BASE))


def test_a_wrapped_warp_keeps_the_seam_closed():
    tile = heights({**BASE, "wrap": True}, {"kind": "warp", "wrap": True})
    np.testing.assert_array_equal(tile[0], tile[-1])
    np.testing.assert_array_equal(tile[:, 0], tile[:, -1])


@pytest.mark.parametrize("wrap", [False, True])
def test_a_composed_scene_is_a_function_of_position(wrap):
    steps = [
        {"kind": "srmbm", "shape": "sin(3 x) y"},
        {"kind": "ridges", "mask": "smoothstep(5, 30, slope)"},
        {**OTHER, "blend": "max", "mask": "exp(-z) cos(x)"},
        {"kind": "island"},
        {"kind": "warp", "wrap": wrap},
        {"kind": "terraces"},
    ]
    part = land(*steps).window(350, 1000, 4150, 6400).heights
    np.testing.assert_array_equal(part, heights(*steps)[:109, 7:84])
