"""Exponents and shapes that users prescribe, by both methods."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from terrain import InputError, fields
from terrain._maths.estimators.exponents import global_exponent

pytestmark = pytest.mark.parametrize("method", ["octave", "exact"])

LAGS = {"octave": (4, 8, 16), "exact": (1, 2, 4)}
SIZES = {"octave": 1025, "exact": 257}


def test_mbm_has_the_exponents_of_a_formula(method):
    field = fields.mbm(SIZES[method], hurst="0.2 + 0.7 * y", method=method)
    measured = [global_exponent(band, LAGS[method], (0, 1)) for band in np.array_split(field, 7)]
    np.testing.assert_allclose(measured, 0.85 - 0.1 * np.arange(7), atol=0.07)


def test_mbm_has_the_exponents_of_a_painting(method, tmp_path):
    painting = np.zeros((60, 90), np.uint8)
    painting[:30, :45], painting[30:, :45] = 255, 128
    Image.fromarray(painting).save(tmp_path / "rough.png")
    size = SIZES[method]
    field = fields.mbm(size, hurst=tmp_path / "rough.png", hurst_range=(0.25, 0.85), method=method)
    near, far = slice(int(0.43 * size)), slice(int(0.57 * size), None)
    measured = [global_exponent(field[part], LAGS[method]) for part in [(near, near), (far, near), (far, far)]]
    np.testing.assert_allclose(measured, [0.85, 0.55, 0.25], atol=0.07)


@pytest.mark.parametrize(("formula", "cause"), [("0.5 + x", "is 1.5 at x = 1"), ("sqrt(x - 0.5)", "not a finite")])
def test_an_exponent_outside_the_unit_interval_is_refused(method, formula, cause):
    with pytest.raises(InputError, match=f"hurst: .*{cause}"):
        fields.mbm(33, hurst=formula, method=method)


def test_mix_draws_srmbm_towards_its_shape(method):
    y, x = np.mgrid[1:0:65j, 0:1:65j]
    shape = np.sin(6 * x) * y
    draws = [fields.srmbm(65, shape="sin(6 * x) * y", mix=mix, method=method) for mix in (0, 1, 10)]
    np.testing.assert_allclose(draws[0], fields.srmbm(65, method=method), atol=1e-6)
    none, some, much = (np.corrcoef(draw.ravel(), shape.ravel())[0, 1] for draw in draws)
    assert none < some < much
    assert much > 0.98


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_painted_blob_becomes_rough_mountains(method, seed, tmp_path):
    sketch = Image.new("RGB", (50, 40))
    ImageDraw.Draw(sketch).ellipse((25, 4, 45, 20), fill="white")
    sketch.save(tmp_path / "blob.png")
    z = fields.srmbm(161, shape=tmp_path / "blob.png", mix=2, method=method, seed=seed)
    blob, plain = z[30:68, 94:134], z[100:]
    assert blob.mean() > plain.max()
    assert np.diff(blob, 2).std() > 2 * np.diff(plain, 2).std()
    assert np.abs(np.diff(z)).max() < 0.1 * np.ptp(z)


@pytest.mark.parametrize("blur", [0, 0.04])
def test_a_faint_eight_bit_slope_leaves_no_terraces(method, blur, tmp_path):
    Image.fromarray(np.tile(np.linspace(100, 116, 257).round().astype(np.uint8), (64, 1))).save(tmp_path / "ramp.png")
    z = fields.srmbm((257, 33), shape=tmp_path / "ramp.png", mix=100, blur=blur, method=method)
    slopes = np.diff(z.mean(axis=0))[24:-24]
    assert 0.7 * slopes.mean() < slopes.min() < slopes.max() < 1.3 * slopes.mean()


def test_a_level_shape_is_refused(method):
    with pytest.raises(InputError, match="shape: is the same everywhere"):
        fields.srmbm(33, shape=1, method=method)
