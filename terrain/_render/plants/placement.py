"""Where trees, rocks and the scene's own scatters stand in the picture."""

from dataclasses import dataclass

import numpy as np

from terrain._catalogue.climates import CLIMATES, linear
from terrain._core.grid import Doubles, Samples, Window
from terrain._maps.habitat import Scatter, scatters
from terrain._maps.props import Prop, prop_of, shape_of
from terrain._maps.scatter import points
from terrain._render.draw_data import DEEPEST_WATER, Extent, GroundSurface, Scenery
from terrain._render.ground.clipmap import box_where, cut
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.jittered_points import jittered_points
from terrain._render.plants.trees import SPECIES
from terrain._scene.land import Land

_LEVEL = 4200.0
"""Metres. On a map up to this size every tree is drawn singly."""
_WOOD = 2600.0
"""Metres to which single trees reach on a larger one."""
_TREE_FOOTPRINT = 3.5
"""Metres to a pixel, beyond which the canopy serves as well as single trees."""
_SMALL_FOOTPRINT = 0.9
"""The same for rocks, bushes and posts, which are then left out."""
_EXACT_FOOTPRINT = 0.4
_SHADOW = 60.0
"""Metres beyond the picture's edge from which shadows are cast into it."""
_MOST = 400_000
_MOST_PROPS = 40_000
"""Of one kind, nearest first. Rocks and posts are whole shapes, and cost more than plants."""
_THICK = 6.5
"""Metres between the trees of a closed wood."""


@dataclass(frozen=True)
class Instances:
    """Instances of one model."""

    shape: str
    props: tuple[Prop, ...]
    """From coarse to fine; none for plants, which have models of their own."""
    places: Doubles
    turns: Doubles
    """Radians anticlockwise."""
    scales: Doubles
    variations: Doubles
    """A random number for each, from 0 to 1."""
    colours: Samples | Doubles


def tree_range(ground: GroundSurface, lod: LevelOfDetail) -> float:
    """Metres across the map from the cameras' centre to the last single tree."""
    camera, (x, y, z) = lod.cameras[0], lod.centre
    if ground.size <= _LEVEL:
        middle = np.array([[ground.width / 2, ground.depth / 2, ground.floor]])
        corner = np.hypot(max(x, ground.width - x), max(y, ground.depth - y))
        return float(corner / 0.75) if lod.footprint(middle)[0] < 2 * _TREE_FOOTPRINT else 0.0
    if camera.map_height:
        corner = camera.half_height * np.hypot(1, lod.aspect or 2)
        return float(corner / 0.75) if corner < _WOOD and lod.pixel < _TREE_FOOTPRINT else 0.0
    clearance = z - ground.surface(np.array([x]), np.array([y]))[0]
    reach = min(_TREE_FOOTPRINT / lod.pixel, _WOOD)
    return float(reach) if clearance < 0.3 * reach and len(lod.cameras) == 1 else 0.0


def scattered_instances(land: Land, scenery: Scenery, lod: LevelOfDetail, tree_distance: float) -> list[Instances]:
    """The scattered points that are large enough to be seen. Their heights are the picture's own."""
    groups = []
    for scatter in scatters(land.scene):
        shape = shape_of(land.scene, scatter)
        tall = shape in ("conifer", "broadleaf")

        def wanted(places: Doubles, radius: float, tall: bool = tall, size: float = scatter.scale[1]) -> np.ndarray:
            if tall:
                near = np.linalg.norm(places[..., :2] - lod.centre[:2], axis=-1) < (
                    tree_distance and tree_distance + radius
                )
                return near & lod.sees(places, radius + _SHADOW)
            return (lod.footprint(places, radius) < _SMALL_FOOTPRINT * size / 1.6) & lod.sees(places, radius + 6 * size)

        found = _scattered(land, scenery, lod, scatter, box_where(scenery.ground, scenery.ground.box, wanted))
        if scatter.name == "trees" and scatter.table.mask is None and tall and tree_distance:
            reach = Extent(*(lod.centre[:2] - tree_distance), *(lod.centre[:2] + tree_distance))
            box = box_where(scenery.ground, reach if scenery.ground.surrounded else scenery.ground.box, wanted)
            found = np.concatenate([found, _backdrop(scenery, lod, scatter, box)])
        places = np.column_stack([found[:, :2], scenery.ground.at(found[:, 0], found[:, 1])])
        variations = (found[:, 2] * 7.31 + found[:, 3] * 91.7) % 1
        kept = wanted(places, 0.0)
        if tall and tree_distance:
            kept &= np.linalg.norm(places[:, :2] - lod.centre[:2], axis=1) < tree_distance * (
                1 - 0.25 * (variations * 17 % 1)
            )
        chosen = np.flatnonzero(kept)
        chosen = chosen[np.argsort(lod.distance(places[chosen]))[: _MOST if shape in SPECIES else _MOST_PROPS]]
        if len(chosen):
            places, turns, scales = places[chosen], np.radians(found[chosen, 2]), found[chosen, 3]
            # The ground's heights are those of the water over it.
            places[:, 2] -= DEEPEST_WATER * scenery.read("water_map", *places.T[:2])[:, 2] ** 2 * scenery.exaggeration
            props = () if shape in SPECIES else tuple(prop_of(land.scene, scatter, detail) for detail in range(3))
            groups.append(
                Instances(
                    shape,
                    props,
                    places,
                    turns,
                    scales,
                    variations[chosen],
                    _colours(scenery, scatter, places, variations[chosen], shape),
                )
            )
    return groups


def _scattered(land: Land, scenery: Scenery, lod: LevelOfDetail, scatter: Scatter, box: Extent | None) -> Doubles:
    """Rows of x, y, degrees and scale. Near by they are the files' points; far off, those of the picture's grid."""
    if box is None:
        return np.empty((0, 4))
    ground, base = scenery.ground, scenery.window
    west, south = float(base.east[0, 0]), float(base.north[-1, 0])

    def within(window: Window, wanted: Extent) -> tuple[Doubles, Extent]:
        whole = Extent(
            window.east[0, 0] - west, window.north[-1, 0] - south, window.east[0, -1] - west, window.north[0, 0] - south
        )
        part, covered = cut(window, whole, wanted)
        area = (covered.east - covered.west) * (covered.north - covered.south)
        found = points(land, scatter.name, part, min(4 * _MOST * scatter.spacing**2 / area, 1))
        return np.column_stack([found["x"] - west, found["y"] - south, found["rotation"], found["scale"]]), covered

    if land.grid.cell_size > 0.8 * ground.cell:
        return within(land.window, box)[0]
    footprint = min(_EXACT_FOOTPRINT, 2000 * land.grid.cell_size * lod.pixel) if not lod.cameras[0].map_height else 0
    near = box_where(
        ground,
        box,
        lambda places, radius: (lod.footprint(places, radius) < footprint) & lod.sees(places, radius + _SHADOW),
    )
    far, _ = within(base, box)
    if near is None:
        return far
    exact, covered = within(land.window, near)
    return np.concatenate([exact, far[~covered.holds(far[:, 0], far[:, 1])]])


def _backdrop(scenery: Scenery, lod: LevelOfDetail, scatter: Scatter, box: Extent | None) -> Doubles:
    """Trees that are in no file: beyond the map's edge, and far off in a large map's sparse woods."""
    ground = scenery.ground
    sparse = scatter.spacing > _THICK and scatter.table.spacing is None
    if box is None or (not sparse and ground.box.holds(np.array(box[::2]), np.array(box[1::2])).all()):
        return np.empty((0, 4))
    spacing = max(_THICK, np.sqrt((box.east - box.west) * (box.north - box.south) / 1.5e6))
    x, y, (rank, turn, size) = jittered_points(box, spacing, 0)
    away = np.hypot(x - lod.centre[0], y - lod.centre[1])
    missing = np.where(ground.beyond(x, y) > 0, 1, sparse * 0.8 * np.clip(away / 200 - 1.5, 0, 1))
    x, y, rank, turn, size, missing = (values[rank < missing] for values in (x, y, rank, turn, size, missing))
    snow, forest, _, _ = scenery.read("splat_map", x, y).T
    woods = forest * (1 - snow) * (1 - scenery.read("layer_map", x, y)[:, 3])
    kept = rank < missing * woods * (0.35 + 0.65 * woods)
    if ground.sea is not None:
        kept[kept] = ground.at(x[kept], y[kept]) > ground.sea + 1
    return np.column_stack([x, y, 360 * turn, scatter.scale[0] + size * np.ptp(scatter.scale)])[kept]


def _colours(scenery: Scenery, scatter: Scatter, places: Doubles, variations: Doubles, shape: str) -> Doubles:
    """Leaves vary from tree to tree and from grove to grove. Other shapes have their own colours, which these scale."""
    shade = (0.75 + 0.5 * (variations * 5 % 1))[:, None]
    if shape not in SPECIES:
        return shade * np.ones(3)
    if scatter.table.colour:
        return shade * linear(scatter.table.colour)
    x, y, _ = places.T
    drifts = np.sin(x / 83 + 2 * np.sin(y / 131)) * np.sin(y / 67 + 2 * np.sin(x / 149))
    pale = np.clip(
        0.15 + 0.25 * scenery.read("shape_map", x, y)[:, 3] + 0.2 * drifts + 0.6 * (variations * 11 % 1) ** 4, 0, 1
    )[:, None]
    return shade * CLIMATES[scenery.materials.palette].albedo("forest") * ((0.8, 0.85, 0.8) + pale * (1.9, 1.15, 0.1))
