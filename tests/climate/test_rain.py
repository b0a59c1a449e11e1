"""Orographic rain against closed forms, and what a year of it does to a range."""

import numpy as np
import pytest

from terrain._climate.orographic import Airflow, orographic_rain
from terrain._climate.weather import Weather, rain_on
from terrain._core.grid import Grid
from terrain._core.raster import Raster


def test_a_triangular_ridge_without_airflow_dynamics_has_the_closed_form():
    """With one delay, dP/dx = (C U dh/dx - P) / (U τ): P relaxes exponentially towards each slope's condensation."""
    air, half, top = Airflow(speed=15, moist_depth=0, conversion=1000, fallout=0), 50e3, 500
    x = (np.arange(4096) - 1024) * 125.0
    ridge = np.tile(top * np.maximum(1 - np.abs(x) / half, 0), (2, 1))

    def begun(at):
        return 1 - np.exp(-np.maximum(x - at, 0) / (air.speed * air.conversion))

    source = air.sensitivity * air.speed * top / half
    expected = source * (begun(-half) - 2 * begun(0) + begun(half))
    assert orographic_rain(ridge, (125, 125), 270, air)[0] == pytest.approx(expected, abs=0.005 * source)


@pytest.mark.parametrize("wavelength", [80e3, 8e3])
def test_mountain_waves_move_rain_upwind_and_short_ones_die_away(wavelength):
    air, x = Airflow(conversion=0, fallout=0), np.arange(64) * wavelength / 64
    k, scorer = 2 * np.pi / wavelength, air.stability / air.speed
    depth = air.moist_depth * np.sqrt(abs(scorer**2 - k**2))
    gain, lead = (1 / np.hypot(1, depth), np.arctan(depth)) if k < scorer else (1 / (1 + depth), 0)
    expected = air.sensitivity * air.speed * 100 * k * gain * np.cos(k * x + lead)
    found = orographic_rain(np.tile(100 * np.sin(k * x), (2, 1)), (x[1], x[1]), 270, air)
    assert found[0] == pytest.approx(expected, abs=1e-12)


def rain_on_a_cone(extent, top, wind=270, wraps=False):
    grid = Grid.of(129, 129, extent)
    cone = top * np.maximum(1 - np.hypot(grid.whole.x - 0.5, grid.whole.y - 0.5) / 0.35, 0)
    return rain_on(Raster(cone), grid, Weather(rain=800, wind=wind), None, wraps).values


@pytest.mark.parametrize(
    ("extent", "top", "least", "most"), [(2e3, 200, 1.1, 1.6), (14e3, 1500, 3, 12), (4e5, 3000, 3, 15)]
)
def test_the_lee_is_dry_on_maps_of_any_extent(extent, top, least, most):
    rain = rain_on_a_cone(extent, top)
    assert rain.mean() == pytest.approx(800, rel=1e-4) and rain.min() > 0
    assert least < rain[54:75, 30:55].mean() / rain[54:75, 74:99].mean() < most


@pytest.mark.parametrize(("wind", "turns"), [(180, 1), (90, 2), (0, 3)])
def test_the_pattern_turns_with_the_wind(wind, turns):
    assert rain_on_a_cone(2e4, 1500, wind) == pytest.approx(np.rot90(rain_on_a_cone(2e4, 1500), turns), rel=1e-3)


def test_a_plateau_has_even_rain_and_a_tile_has_no_seam():
    level = rain_on(Raster(np.full((2, 2), 2000)), Grid.of(9, 9, 5e4), Weather(rain=800), None).values
    assert level == pytest.approx(800, rel=1e-5)
    rain = rain_on_a_cone(2e4, 1500, wraps=True)
    assert np.array_equal(rain[0], rain[-1]) and np.array_equal(rain[:, 0], rain[:, -1])
