"""What lies around the drawn land: the rest of its map as ever coarser rings, and beyond that a quilt."""

import math
from dataclasses import replace

import numpy as np

from terrain._core.grid import Samples, Window
from terrain._core.randomness import generator
from terrain._core.smoothstep import smoothstep
from terrain._maps.cover.materials import Cover
from terrain._render.draw_data import Extent, GroundSurface, Ring
from terrain._render.ground.images import ground_maps, open_sky, sampled
from terrain._render.ground.quilting import quilted
from terrain._render.surroundings import REACH, beyond
from terrain._scene.land import Land

_RINGS = ((0.5, 705), (REACH, 513))
"""How far each reaches, in lengths of the window's longer side, and its most samples across."""
_SEAM = 8
"""Cells over which a ring's heights leave those of the finer land within it."""
_RIM = 0.16
"""The share of the map, inwards from its edge, that a lone mountain leaves low."""
_LITTLE_CHANGE = 0.01
"""Of the relief. After an edit that moves the ground less, on average, the earlier quilt still fits."""


def with_surroundings(
    land: Land, window: Window, ground: GroundSurface, coats: Cover, earlier: GroundSurface | None
) -> GroundSurface:
    """`ground` and `coats` are a coarse look at the land, on this window."""
    if earlier and _is_like(ground, earlier):
        return surrounded_like(land, window, ground, earlier)
    ground = replace(ground, outer=_outer_rings(land, window, ground))
    known, lakes, shares = ground, coats.lake > 0, [coats.sand, coats.snow]
    if ground.outer:
        box, heights, maps = ground.widest, ground.outer[0].heights, ground.outer[0].maps
        if min(-box.west, -box.south, box.east - ground.width, box.north - ground.depth) > 0.99 * REACH * ground.size:
            return ground
        sides = box.east - box.west, box.north - box.south
        known = GroundSurface(heights, *sides, float(heights.min()), float(heights.max()), ground.sea, True)
        lakes = maps.water_map[..., 2] > 0
        shares = [(image[..., 0] / 255).astype(np.float32) for image in (maps.water_map, maps.splat_map)]
    island = known.sea is not None and np.mean(_edges(known.heights, 0) < known.sea) > 0.85
    lone = np.quantile(_edges(known.heights, _RIM), 0.998) < (known.floor + known.high) / 2
    known = replace(known, lone=bool(lone), sinking=1.2 * known.relief if island else 0.0)
    quilt = quilted(known, lakes.astype(np.float32), shares, generator(land.scene.seed, "surroundings"))
    return replace(ground if ground.outer else known, surroundings=quilt)


def surrounded_like(land: Land, window: Window, ground: GroundSurface, other: GroundSurface) -> GroundSurface:
    """Ground with the quilt that `with_surroundings` gave another of the same land."""
    ground = replace(ground, lone=other.lone, sinking=other.sinking, outer=_outer_rings(land, window, ground))
    west, south, east, north = ground.widest
    quilt = other.surroundings and replace(other.surroundings, width=east - west, depth=north - south)
    return replace(ground, surroundings=quilt)


def _is_like(ground: GroundSurface, other: GroundSurface) -> bool:
    if not (other.surrounded and other.sea == ground.sea and np.allclose(other.box, ground.box, rtol=0.01)):
        return False
    x, y = np.meshgrid(np.linspace(0, ground.width, 33), np.linspace(0, ground.depth, 33))
    return bool(np.abs(ground.at(x, y) - other.at(x, y)).mean() < _LITTLE_CHANGE * ground.relief)


def _edges(heights: Samples, share: float) -> Samples:
    """The samples within this share of the map from an edge."""
    rows, columns = (int(share * count) + 1 for count in heights.shape)
    strips = heights[:rows], heights[-rows:], heights[:, :columns], heights[:, -columns:]
    return np.concatenate([strip[::3, ::3].ravel() for strip in strips])


def _outer_rings(land: Land, window: Window, ground: GroundSurface) -> tuple[Ring, ...]:
    """Around `ground`, whose samples are `window`'s, and as far as the map goes. The widest comes first."""
    rings: list[Ring] = []
    inner, inner_heights, covered = ground.box, ground.heights, window
    for margin, samples in _RINGS:
        wider = window.padded(math.ceil(margin * (max(window.shape) - 1)))
        if wider == covered:
            break
        part, covered = sampled(wider, min(max(wider.shape), max(window.shape), samples)), wider
        x, y = part.east - window.east[0, 0], part.north - window.north[-1, 0]
        box = Extent(x[0, 0], y[-1, 0], x[0, -1], y[0, 0])
        heights, maps = ground_maps(land, part, open_sky(land, part))

        x, y = np.broadcast_arrays(x, y)
        away = beyond(x - inner.west, y - inner.south, inner.east - inner.west, inner.north - inner.south)
        seam = away < _SEAM * part.grid.cell_size
        edge = np.clip(x[seam], inner.west, inner.east), np.clip(y[seam], inner.south, inner.north)
        step = inner.read(inner_heights, *edge) - box.read(heights, *edge)
        heights[seam] += step * smoothstep(away[seam], _SEAM * part.grid.cell_size, 0)
        rings.insert(0, Ring(box, heights, maps))
        inner, inner_heights = box, heights
    return tuple(rings)
