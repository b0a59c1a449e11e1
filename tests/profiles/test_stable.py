import numpy as np
import pytest

from terrain import InputError, profiles


@pytest.mark.parametrize("alpha", [0.3, 0.8, 1, 1.5, 2])
@pytest.mark.parametrize("beta", [-1, 0, 0.6])
@pytest.mark.parametrize("lag", [1, 4])
def test_increments_have_the_stable_characteristic_function(alpha, beta, lag):
    count, location, scale = 40_000, 3.0, 2.0
    steps = profiles.stable(count + 1, alpha=alpha, beta=beta, location=location, scale=scale, increments=True)
    sums, time = steps.reshape(-1, lag).sum(axis=1), lag / count
    u = np.array([0.2, 0.7, 1.5]) / (scale * time ** (1 / alpha))
    skew = -2 / np.pi * np.log(u) if alpha == 1 else np.tan(np.pi * alpha / 2)
    wanted = np.exp(time * (1j * u * location - (scale * u) ** alpha * (1 - 1j * beta * skew)))
    assert np.abs(np.exp(1j * u[:, None] * sums).mean(axis=1) - wanted).max() < 3 / np.sqrt(len(sums))


def test_the_motion_sums_its_increments_from_zero():
    np.testing.assert_allclose(profiles.stable(50), np.r_[0, profiles.stable(50, increments=True).cumsum()])


def test_a_fully_skewed_motion_below_one_only_rises():
    assert profiles.stable(alpha=0.6, beta=1, increments=True).min() > 0


def test_overflow_is_refused():
    with pytest.raises(InputError, match="too large for floating point"):
        profiles.stable(alpha=0.9, scale=1e308, location=1e308, beta=1)
