import numpy as np
import pytest
from scipy import ndimage

from terrain._core.grid import Grid
from terrain._core.kernels.jit import kernel
from terrain._landforms.hydrology.stream_power import Outlets, implicit_step, least_cost
from terrain._landforms.hydrology.upwind_solver import Solutions, solve_cells


def rough(grid, seed=0):
    white = np.random.default_rng(seed).normal(size=grid.shape)
    return (1000 + 400 * ndimage.gaussian_filter(white, 2)).astype(np.float32)


def outlet_at(grid, row, column):
    return Outlets(np.array([row * grid.columns + column]), np.zeros(1, np.float32))


@pytest.mark.parametrize("m", [0.4, 0.7])
def test_uplift_against_stream_power_reaches_the_analytic_profile(m):
    """With area A = w (L - x), the steady slope U / (K A^m) integrates in closed form."""
    grid = Grid.of(401, 3, 10000.0)
    uplift, years, cell = 1e-3, 2e5, grid.cell_size
    erodibility = 0.02 / (cell * grid.extent) ** m
    x = np.arange(grid.columns) * cell
    walls = np.array([[1e4], [0], [1e4]])
    heights = (walls + 0.01 * x).astype(np.float32)
    reach = np.zeros(grid.shape, np.float32)
    for _ in range(100):
        start = (heights + uplift * years).astype(np.float32)
        heights, drainage = implicit_step(grid, start, outlet_at(grid, 1, 0), reach, 0.0)
        reach[1] = erodibility * years * drainage.area(grid)[1] ** m

    # The last column is an edge, so the catchment ends half a cell short of it.
    divide = grid.extent - cell / 2
    exact = uplift / (erodibility * cell**m) * (divide ** (1 - m) - np.abs(divide - x) ** (1 - m)) / (1 - m)
    river = x < 0.95 * divide
    assert np.abs(heights[1] - exact)[river].max() < 0.001 * exact[river].max()


def test_one_step_matches_the_exact_relaxation():
    grid = Grid.of(1001, 9, 5000.0)
    west = Outlets(np.arange(grid.rows) * grid.columns, np.zeros(grid.rows, np.float32))
    heights, _ = implicit_step(grid, np.full(grid.shape, 800, np.float32), west, 1000.0, 0.0)
    exact = 800 * (1 - np.exp(-np.arange(grid.columns) * grid.cell_size / 1000))
    assert np.abs(heights - exact).max() < 1


@pytest.mark.parametrize("grid", [Grid.of(201, 201, 2000.0), Grid(201, 141, 2000.0, 2000.0)])
def test_a_talus_cone_is_round_not_octagonal(grid):
    row, column = grid.rows // 2, grid.columns // 2
    heights, _ = implicit_step(grid, np.full(grid.shape, 2000, np.float32), outlet_at(grid, row, column), 0.0, 0.0, 0.7)
    rows, columns = np.indices(grid.shape)
    distance = np.hypot((rows - row) * grid.cell_north, (columns - column) * grid.cell_size)
    far = distance > 500
    # Eight fixed directions would be 8% out.
    assert np.abs(heights[far] / (0.7 * distance[far]) - 1).max() < 0.02


@kernel
def solved_one_by_one(heights, coefficients, width, runs, order, is_exit, out):
    for cell in order:
        out.cells[0] = cell
        solve_cells(heights, coefficients, width, runs, out, 0, 1)
        heights[cell] = 0 if is_exit[cell] else out.heights[0]


@pytest.mark.parametrize("reach", [0.0, 300.0])
def test_working_ahead_gives_the_heights_of_one_cell_at_a_time(reach):
    grid = Grid(90, 70, 890.0, 1380.0)
    # Terraces make neighbours come up together, so that results worked out beforehand go stale.
    start = np.where(np.arange(90) < 45, rough(grid), np.round(rough(grid) / 60) * 60)
    heights, drainage = implicit_step(grid, start, outlet_at(grid, 30, 40), reach, 1e-5, 2.0)

    coefficients = np.pad(
        np.stack(np.broadcast_arrays(start, reach, 2.0, 1e-5), -1, dtype=np.float32), [(1, 1), (1, 1), (0, 0)]
    )
    order = drainage.order + 2 * (drainage.order // 90) + 93
    expected, is_exit = np.full(72 * 92 + 1, 1e30, np.float32), np.arange(72 * 92) == order[0]
    solved_one_by_one(expected, coefficients, 92, (10.0, 20.0, np.hypot(10, 20)), order, is_exit, Solutions.empty(1, 0))
    assert np.array_equal(heights, expected[:-1].reshape(72, 92)[1:-1, 1:-1])


def test_the_least_cost_is_the_distance_times_the_cost_of_a_metre():
    grid = Grid.of(101, 101, 1000.0)
    costs = least_cost(grid, outlet_at(grid, 50, 50), np.full(grid.shape, 0.5, np.float32), 400.0)
    distance = 10 * np.hypot(*(np.indices(grid.shape) - 50))
    assert np.abs(costs - 0.5 * distance).max() < 0.5 * grid.cell_size
