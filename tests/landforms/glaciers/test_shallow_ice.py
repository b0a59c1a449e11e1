import numpy as np
import pytest

from terrain._core.grid import Grid
from terrain._landforms.glaciers.shallow_ice import FLUIDITY, MassBalance, steady_ice

RADIUS, SNOWFALL = 4000.0, 0.5


def vialov_error(size):
    """Vialov's round ice cap, under even snowfall and with a fixed margin."""
    grid = Grid.of(size, size, 10000.0)
    away = np.hypot(grid.whole.east - 5000, grid.whole.north - 5000)
    flat = np.zeros(grid.shape, np.float32)
    balance = MassBalance(flat, 0.0, SNOWFALL, np.where(away < RADIUS, SNOWFALL, -1e4).astype(np.float32))
    exact = (2 * (SNOWFALL / (2 * FLUIDITY)) ** (1 / 3) * np.maximum(RADIUS ** (4 / 3) - away ** (4 / 3), 0)) ** (3 / 8)
    thickness = steady_ice(flat, flat, balance, grid, 4000).thickness
    return np.abs(thickness - exact)[away < 0.9 * RADIUS].max() / exact.max()


def test_an_ice_cap_converges_to_vialovs_profile():
    coarse, fine = vialov_error(41), vialov_error(121)
    assert fine < 0.02 and fine < 0.6 * coarse


@pytest.fixture(scope="module")
def valley():
    """With a cliff across it, where simpler schemes make ice out of nothing. Its cells are not square."""
    grid = Grid(49, 81, 3000.0, 8000.0)
    east, north = grid.whole.east, grid.whole.north
    bed = (0.2 * north + 200.0 * (north > 5000) + 0.5 * np.abs(east - 1500)).astype(np.float32)
    balance = MassBalance(np.full(grid.shape, 1700, np.float32), 0.007, 2.0, np.zeros_like(bed))
    return grid, bed, balance, steady_ice(bed, np.zeros_like(bed), balance, grid, 3000)


def test_what_falls_on_a_glacier_melts_from_it(valley):
    grid, bed, balance, flow = valley
    gain, icy = balance.at(bed, flow.thickness), flow.thickness > 0
    # What flows into a cell with no ice melts there at once.
    outflow = np.diff(flow.eastward, axis=1) / grid.cell_size + np.diff(flow.southward, axis=0) / grid.cell_north
    melted = -gain[icy & (gain < 0)].sum() - outflow[~icy].sum()
    assert melted == pytest.approx(gain[gain > 0].sum(), rel=0.01)
    assert np.abs(gain - outflow)[icy].mean() < 0.02
    assert flow.thickness.min() == 0 and outflow[~icy].max() <= 0


def test_ice_leaves_by_the_edge_instead_of_piling_up_there():
    grid = Grid.of(33, 33, 3200.0)
    bed = np.broadcast_to(0.1 * grid.whole.north, grid.shape).astype(np.float32)
    flow = steady_ice(bed, np.zeros_like(bed), MassBalance(bed, 0.0, 1.0, np.ones_like(bed)), grid, 3000)
    leaving = (
        flow.southward[-1].sum() - flow.southward[0].sum() + flow.eastward[:, -1].sum() - flow.eastward[:, 0].sum()
    )
    assert leaving * 100 == pytest.approx(33 * 33 * 100**2, rel=0.01)
    assert flow.thickness.max() < 200
