"""Bringing the land to a size that a tool accepts. It is sampled afresh or trimmed, never stretched."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from terrain._core.declarations.parameters import plain_keys
from terrain._core.errors import InputError, warn
from terrain._core.grid import Grid, Window
from terrain._export.targets.base import Target
from terrain._export.tiles import tile_counts
from terrain._scene.land import Land

Cells = tuple[int, int]
"""Cells across and down: one fewer than the samples."""

_PREFERENCE = 0.025
"""A recommended size wins over one that is nearer by up to this ratio."""
_TRIM_COST = 4
"""Losing 1% of the land weighs as much as a change of 4% in the spacing."""


def fitted(tool: Target, land: Land, tiles: Any) -> Land:
    """The land at a size that the tool takes in these tiles. A size that the user asked for is kept or refused."""
    counts = None if tiles is None else tile_counts(tiles)
    families = tool.side_families(counts)
    if families is None:
        return land
    across, down = counts or (1, 1)
    cut = f" in {across}x{down} tiles" if counts else ""
    sizes = sorted({(x * across, y * down) for family in families for x in family for y in family})
    if not sizes:
        raise InputError(f"tiles: {tool.name} cannot take any size{cut}; use fewer")
    if land.scene.part == land.window and not land.scene.size_requested:
        land = _level_resampled(tool, land, sizes, cut)
    if land.window != land.grid.whole:
        return _fitted_window(tool, land, sizes, cut)

    grid = land.grid
    cells = grid.columns - 1, grid.rows - 1
    if cells in sizes and (land.scene.size_requested or not tool.square_cells or _has_square_cells(grid)):
        return _sampled(tool, land, cells)

    def cost(size: Cells) -> float:
        preferred = size[0] // across in tool.preferred_sides and size[1] // down in tool.preferred_sides
        return _distance(tool, grid, size) - _PREFERENCE * preferred

    if not land.scene.size_requested:
        best = min(sizes, key=cost)
        reason = "needs square cells" if cells in sizes else f"does not take {_shown(cells)}{cut}"
        warn(f"{tool.name} {reason}, so the land is generated at {_shown(best)}")
        return _sampled(tool, land, best)
    # One number sizes only the longer side of an imported file, which leaves the other to choose.
    if _only_longer_side_given(land) and (matching := [size for size in sizes if max(size) == max(cells)]):
        return _sampled(tool, land, min(matching, key=cost))
    smaller, larger = [size for size in sizes if max(size) < max(cells)], [s for s in sizes if max(s) >= max(cells)]
    nearest = {min(group, key=cost) for group in (smaller, larger) if group}
    nearest |= {min(sizes, key=lambda size: _distance(tool, grid, size))}
    listed = ", ".join(map(_shown, sorted(nearest, key=cost)))
    more = "" if larger or counts else "; --tiles makes larger worlds"
    raise InputError(f"size: {tool.name} cannot take {_shown(cells)}{cut}; the nearest: {listed}{more}")


def _level_resampled(tool: Target, land: Land, sizes: Iterable[Cells], cut: str) -> Land:
    """What `grid.window` takes stays the same ground, at the nearest spacing that the tool's sizes allow."""
    cells = land.window.columns - 1, land.window.rows - 1
    longer = min((max(size) for size in sizes), key=lambda side: abs(math.log(side / max(cells))))
    if longer == max(cells):
        return land
    warn(f"{tool.name} does not take {_shown(cells)}{cut}, so the land is generated {longer + 1} samples across")
    return Land.of(land.scene.changed({"grid.size": longer + 1}))


def _fitted_window(tool: Target, land: Land, sizes: Iterable[Cells], cut: str) -> Land:
    """A window keeps its spacing and grows to the next size that the tool takes, as far as the map allows."""
    if tool.square_cells and not _has_square_cells(land.grid):
        land = _with_square_cells(land)
    grid, window = land.grid, land.window
    cells = window.columns - 1, window.rows - 1
    possible = [size for size in sizes if size[0] < grid.columns and size[1] < grid.rows]
    if not possible:
        least = _shown(min(sizes))
        raise InputError(f"window: {tool.name} takes at least {least} samples{cut}; use a larger --size")
    best = min(possible, key=lambda size: (-min(size[0], cells[0]) * min(size[1], cells[1]), size[0] * size[1]))
    result = _centred(window, best)
    if best != cells:
        notice = (
            f"{tool.name} does not take {_shown(cells)}{cut}, so the window becomes {_shown(best)} about its centre"
        )
        if not result.contains(window):
            notice += (
                f". No size that covers it fits in the map, so part of it is lost: {_bounds(window)} "
                f"becomes {_bounds(result)}; other --tiles or another --size may keep it"
            )
        warn(notice)
    return land.at(result)


def _bounds(window: Window) -> str:
    """As `--window` takes them."""
    place = replace(window, grid=replace(window.grid, place=None)).place
    return ",".join(f"{round(side, 3) + 0:g}" for side in (place.west, place.south, place.east, place.north))


def _sampled(tool: Target, land: Land, size: Cells) -> Land:
    """The whole land in this many cells; where they must be square, as much of its middle as they cover."""
    grid = land.grid.resampled(size[0] + 1, size[1] + 1)
    if tool.square_cells and not _has_square_cells(grid):
        grid = _squared(grid)
    window = _centred(grid.whole, size)
    if window != grid.whole:
        width, depth = size[0] * grid.cell_size, size[1] * grid.cell_north
        warn(
            f"{_shown(size)} square cells cover the middle {width:.6g} x {depth:.6g} m "
            f"of the land's {grid.extent:.6g} x {grid.extent_north:.6g} m"
        )
    return _on(land, grid).at(window)


def _with_square_cells(land: Land) -> Land:
    old, window, grid = land.grid, land.window, _squared(land.grid)
    across, down = old.cell_size / grid.cell_size, old.cell_north / grid.cell_north
    row, column = round(window.row * down), round(window.column * across)
    last_row = round((window.row + window.rows - 1) * down)
    last_column = round((window.column + window.columns - 1) * across)
    return _on(land, grid).at(Window(grid, row, column, last_row - row + 1, last_column - column + 1))


def _on(land: Land, grid: Grid) -> Land:
    return land if grid == land.grid else Land.of(land.scene.sampled_on(grid))


def _squared(grid: Grid) -> Grid:
    """The same land with the finer of its two spacings in both directions."""
    cell = min(grid.cell_size, grid.cell_north)
    return grid.resampled(round(grid.extent / cell) + 1, round(grid.extent_north / cell) + 1)


def _has_square_cells(grid: Grid) -> bool:
    return _squared(grid) == grid


def _centred(window: Window, size: Cells) -> Window:
    grid, columns, rows = window.grid, size[0] + 1, size[1] + 1
    row = min(max(window.row + (window.rows - rows) // 2, 0), grid.rows - rows)
    column = min(max(window.column + (window.columns - columns) // 2, 0), grid.columns - columns)
    return Window(grid, row, column, rows, columns)


def _distance(tool: Target, grid: Grid, size: Cells) -> float:
    finer = math.log(size[0] / (grid.columns - 1)), math.log(size[1] / (grid.rows - 1))
    if not tool.square_cells:
        return abs(min(finer))
    wide, deep = grid.extent / size[0], grid.extent_north / size[1]
    spacing = math.log(min(wide, deep) / min(grid.cell_size, grid.cell_north))
    return abs(spacing) + _TRIM_COST * abs(math.log(wide / deep))


def _only_longer_side_given(land: Land) -> bool:
    size = plain_keys(land.scene.data.get("grid", {})).get("size")
    return str(size).isdecimal() and land.grid.columns != land.grid.rows


def _shown(cells: Cells) -> str:
    return f"{cells[0] + 1}x{cells[1] + 1}"
