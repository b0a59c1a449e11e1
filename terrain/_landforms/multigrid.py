"""Whole-map work that runs on ever finer grids."""

from collections.abc import Mapping

from terrain._core.grid import Grid


def coarse_to_fine(grid: Grid, rounds: Mapping[int, int], fine_rounds: int) -> list[tuple[Grid, int]]:
    """The grids up to `grid`, each with the `rounds` for its size. All but the last are the same at any resolution."""
    size, found = min(rounds), []
    while size < max(grid.shape):
        found.append((grid.resized(size), rounds.get(size, fine_rounds)))
        size = 2 * size - 1
    return [*found, (grid, rounds.get(size, fine_rounds))]
