"""From the cells that water gathers in, to the lines of their valleys."""

from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Samples, Window
from terrain._landforms.hydrology.drainage import Drainage, Indices
from terrain._landforms.refinement.thalwegs import MEANDER_WIDTHS, Thalwegs, freedom_at, hashed, uniform
from terrain._landforms.water.hydraulics import natural_width

VALLEY_CELLS = 24
"""A valley begins where this many cells of a level drain through one."""
_SMOOTHING_ROUNDS = 2
_JITTER = 0.3
"""Cells by which a point may lie off its sample."""
_SWING = 0.2
"""How far a great river's loops reach from its valley's line, in wavelengths."""


class Flow(NamedTuple):
    """Maps on a window. At an outlet they hold the figures of the water that is there."""

    places: np.ndarray
    levels: Samples
    areas: Samples
    yields: Samples


def single_file(drainage: Drainage, outlets: np.ndarray) -> Drainage:
    """The drainage with streams that never split, and that end at these cells."""
    receivers = np.where(outlets.ravel()[drainage.order], drainage.order, drainage.receivers)
    return Drainage(drainage.order, receivers, receivers, np.zeros(len(receivers), np.float32))


def mouths_of(drainage: Drainage, shape: tuple[int, int]) -> Indices:
    """The flat index of the outlet that each cell drains to."""
    names = np.zeros(shape, np.float32)
    names.flat[drainage.outlets] = 1 + np.arange(len(drainage.outlets))
    return drainage.outlets[drainage.backed_up(names, 0.0).astype(np.int32) - 1]


def trace(drainage: Drainage, flow: Flow, chosen: np.ndarray, window: Window, seed: int) -> Thalwegs:
    """A curve from each chosen cell to the next one down. Every cell below a chosen one is chosen, or an outlet."""
    entries = np.flatnonzero(chosen.ravel()[drainage.order] & (drainage.order != drainage.receivers))
    # The points are the outlets that are reached, and then those cells, downstream first.
    reached = drainage.receivers[entries]
    mouths = np.setdiff1d(reached, drainage.order[entries])
    cells, first = np.append(mouths, drainage.order[entries]), len(mouths)
    own, numbers = np.arange(len(cells), dtype=np.int32), np.zeros(window.count, np.int32)
    numbers[cells] = own
    below = np.append(own[:first], numbers[reached])
    tree = Drainage(own, below, below, np.zeros(len(own), np.float32))
    places, levels, areas, yields = (values.ravel()[cells] for values in flow)

    above, rising = own.copy(), first + np.argsort(areas[first:], kind="stable")
    above[below[rising]] = rising
    continues = (above[below] == own) & (below >= first)
    depth = tree.backed_up(np.zeros(len(own), np.float32), 1.0).astype(np.float64)
    stems = tree.backed_up(np.where(continues, 0, own).astype(np.float32), 0.0).astype(np.int32)
    rows, columns = np.divmod(cells, window.columns)
    keys = hashed(
        ((rows + window.row).astype(np.uint64) << np.uint64(32)) + (columns + window.column).astype(np.uint64), seed
    )

    cell, movable = window.grid.cell_size, own >= first
    places = places + movable * _JITTER * cell * (2 * uniform(keys, 5) - 1 + 1j * (2 * uniform(keys, 6) - 1))
    for _ in range(_SMOOTHING_ROUNDS):
        places = places + movable * (above != own) * (places[above] + places[below] - 2 * places) / 4
    places = places + movable * _swings(places, above, below, depth, levels, yields, keys[stems], cell)
    ways, chords = _unit(places[below] - places[above]), places[below] - places

    def pairs(values: np.ndarray, at_mouth: np.ndarray) -> np.ndarray:
        return np.column_stack([values, np.where(continues, values[below], at_mouth)])[first:]

    levels, areas, yields = (values.astype(np.float64) for values in (levels, areas, yields))
    figures = pairs(levels, levels[below]), pairs(areas, areas), pairs(yields, yields)
    names = np.maximum(np.abs(chords), 0.1 * cell)[first:], keys[first:], keys[stems][first:], pairs(-depth, 1 - depth)
    return Thalwegs(pairs(places, places[below]), pairs(ways, _unit(chords)), *figures, *names)


def _swings(
    places: np.ndarray,
    above: Indices,
    below: Indices,
    depth: Doubles,
    levels: Samples,
    yields: Samples,
    keys: np.ndarray,
    cell: float,
) -> np.ndarray:
    """The meanders that are too long for one curve to hold. Tributaries are drawn along near their mouths."""
    cells = MEANDER_WIDTHS * natural_width(yields) / cell
    if not (great := cells > 2**0.5).any():
        return np.zeros_like(places)
    # Wavelengths change in steps, since a gradual change would be multiplied by the distance from the sea.
    cells = 2 ** (np.round(2 * np.log2(np.maximum(cells, 4))) / 2)
    upper, lower = above[above[above]], below[below[below]]
    phase = 2 * np.pi * (depth / cells + uniform(keys, 7))
    swing = np.sin(phase + 1.1 * np.sin(0.37 * phase)) * (0.8 + 0.4 * np.sin(0.23 * phase))
    freedom = freedom_at((levels[upper] - levels[lower]) / (6 * cell))
    swings = great * _SWING * cells * cell * freedom * swing * 1j * _unit(places[lower] - places[upper])
    for _ in range(4):
        swings = np.where(great, swings, 0.7 * swings[below])
    return swings


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / (np.abs(vectors) + 1e-12)
