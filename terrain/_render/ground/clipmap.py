"""Ever finer samples of the land towards the camera, as nested rectangles."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from terrain._catalogue.species import SPECIES
from terrain._core.grid import Doubles, Window
from terrain._core.smoothstep import smoothstep
from terrain._maps.cover.materials import cover
from terrain._maps.scatter import plants
from terrain._render.draw_data import MOST_RINGS, TREE_HEIGHT, Extent, GroundMaps, GroundSurface, Ring, Scenery
from terrain._render.ground.images import ground_maps, surface_of
from terrain._render.ground.upsampling import doubled
from terrain._render.level_of_detail import LevelOfDetail
from terrain._scene.land import Land

FINEST_CELL = 0.24
"""Metres. The shaders supply what is finer."""
_PIXELS = 4.5
"""A finer ring begins where a cell would span more of them."""
_MOST_SAMPLES = 800**2
_SEAM = 24
"""Samples over which a ring becomes the one around it."""
_PROBES = 65
_AROUND = 160


def with_rings(land: Land, scenery: Scenery, lod: LevelOfDetail) -> GroundSurface:
    ground = replace(scenery.ground, rings=())
    outer, window = Ring(ground.box, ground.heights, scenery.maps), scenery.window
    for _ in range(MOST_RINGS - len(ground.outer)):
        if outer.cell < 2 * FINEST_CELL or not (found := _next_window(ground, lod, window, outer)):
            break
        window, box = found
        outer = _ring(land, window, box, outer)
        ground = replace(ground, rings=(*ground.rings, outer))
    return ground


def ground_at(land: Land, base: Window, ground: GroundSurface, x: float, y: float) -> float:
    """The surface at one place, as the finest ring will have it."""
    place = np.array([x]), np.array([y])
    if not ground.box.holds(*place):
        return float(ground.surface(*place)[0])
    levels = int(np.clip(np.log2(ground.cell / FINEST_CELL), 0, MOST_RINGS))
    window, box = cut(base, ground.box, Extent(x, y, x, y))
    fine, box = cut(refined(window, 2**levels), box, Extent(x, y, x, y))
    height = float(box.read(surface_of(land, fine, cover(land, fine)), *place)[0])
    return height if ground.sea is None else max(height, ground.sea)


def ground_around(land: Land, base: Window, ground: GroundSurface, x: Doubles, y: Doubles) -> tuple[Doubles, Doubles]:
    """Heights, and the metres of trees over them, at places that lie close together."""
    x, y = np.clip(x, 0, ground.width), np.clip(y, 0, ground.depth)
    wanted = Extent(x.min(), y.min(), x.max(), y.max())
    levels = int(np.clip(np.log2(ground.cell * _AROUND / max(np.ptp(x), np.ptp(y), 1e-9)), 0, MOST_RINGS))
    window, box = cut(base, ground.box, wanted)
    fine, box = cut(refined(window, 2**levels), box, wanted)
    coats = cover(land, fine)
    heights = box.read(coats.heights, x, y) * land.scene.render.exaggeration
    trees, places = TREE_HEIGHT * box.read(coats.forest, x, y), np.stack([x, y], axis=-1)
    # A lone tree in a meadow is no part of the woods, and would still fill the picture.
    for name, found in plants(land, fine).items():
        trunks = np.column_stack([found["x"], found["y"]]) - base.corner
        under = (np.linalg.norm(places[..., None, :] - trunks, axis=-1) < SPECIES[name].width / 2).any(axis=-1)
        trees = np.maximum(trees, under * SPECIES[name].height)
    return heights if ground.sea is None else np.maximum(heights, ground.sea), trees


def cut(window: Window, box: Extent, wanted: Extent) -> tuple[Window, Extent]:
    """The cells that reach into `wanted`, of a window that covers `box`."""
    across, down = (box.east - box.west) / (window.columns - 1), (box.north - box.south) / (window.rows - 1)

    def span(start: float, end: float, count: int) -> tuple[int, int]:
        first = int(np.clip(np.floor(start), 0, count - 2))
        return first, int(np.clip(np.ceil(end), first + 1, count - 1))

    left, right = span((wanted.west - box.west) / across, (wanted.east - box.west) / across, window.columns)
    top, bottom = span((box.north - wanted.north) / down, (box.north - wanted.south) / down, window.rows)
    part = Window(window.grid, window.row + top, window.column + left, bottom - top + 1, right - left + 1)
    return part, Extent(
        box.west + left * across, box.north - bottom * down, box.west + right * across, box.north - top * down
    )


def box_where(ground: GroundSurface, within: Extent, wanted: Callable[[Doubles, float], np.ndarray]) -> Extent | None:
    """Bounds the ground that is `wanted`, which is asked about points and the radius that each stands for."""
    for _ in range(2):
        x, y = np.meshgrid(
            np.linspace(within.west, within.east, _PROBES), np.linspace(within.south, within.north, _PROBES)
        )
        across, up = x[0, 1] - x[0, 0], y[1, 0] - y[0, 0]
        chosen = wanted(np.stack([x, y, ground.surface(x, y)], axis=-1), float(np.hypot(across, up)))
        if not chosen.any():
            return None
        low = np.maximum((x[chosen].min() - across / 2, y[chosen].min() - up / 2), within[:2])
        within = Extent(*low, *np.minimum((x[chosen].max() + across / 2, y[chosen].max() + up / 2), within[2:]))
    return within


def _next_window(
    ground: GroundSurface, lod: LevelOfDetail, window: Window, outer: Ring
) -> tuple[Window, Extent] | None:
    footprint, margin = outer.cell / _PIXELS, _SEAM * outer.cell / 2

    def magnified(points: Doubles, radius: float) -> np.ndarray:
        return (lod.footprint(points, radius) < footprint) & lod.sees(points, radius + outer.cell)

    for _ in range(12):
        if not (box := box_where(ground, outer.box, magnified)):
            break
        part, box = cut(window, outer.box, Extent(*np.add(box, (-margin, -margin, margin, margin))))
        if 4 * part.count <= _MOST_SAMPLES:
            return refined(part, 2), box
        footprint *= min(0.9, np.sqrt(_MOST_SAMPLES / (4 * part.count)))
    return None


def refined(window: Window, factor: int) -> Window:
    rows, columns = ((count - 1) * factor + 1 for count in window.shape)
    return Window(window.grid.refined(factor), window.row * factor, window.column * factor, rows, columns)


def _ring(land: Land, window: Window, box: Extent, outer: Ring) -> Ring:
    coarse = [doubled(image, outer.box, box) for image in (outer.heights, *outer.maps) if len(image) > 1]
    sky = coarse[1][..., 2] / np.float32(255)
    heights, images = ground_maps(land, window, lambda part: sky[part])
    rows, columns = (np.minimum(np.arange(count), np.arange(count)[::-1]) / _SEAM for count in window.shape)
    weight = np.minimum(rows[:, None], columns).astype(np.float32)
    seam = weight < 1
    share = smoothstep(weight[seam])
    heights[seam] = coarse[0][seam] + share * (heights[seam] - coarse[0][seam])
    for image, around in zip((image for image in images if len(image) > 1), coarse[1:], strict=True):
        image[seam] = around[seam] * (1 - share[:, None]) + image[seam] * share[:, None] + 0.5
    return Ring(box, heights, GroundMaps(*images))
