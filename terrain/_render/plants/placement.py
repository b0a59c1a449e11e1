"""Where plants, rocks and the scene's own scatters stand in the picture. On the map they are the exported points."""

from collections.abc import Callable
from functools import partial

import numpy as np

from terrain._assets.models.model import NEAR
from terrain._assets.models.rocks import nearest_boulder
from terrain._catalogue.species import SPECIES
from terrain._core.grid import Doubles, Window
from terrain._core.parallel import for_each
from terrain._maps.cover.materials import cover_overview
from terrain._maps.habitat import Scatter, scatters
from terrain._maps.land_assets import model_of
from terrain._maps.scatter import POINT, plants, points
from terrain._maps.species import possible_species, species_at, species_of
from terrain._render.draw_data import DEEPEST_WATER, Extent, GroundSurface, Scenery
from terrain._render.ground.clipmap import box_where, cut
from terrain._render.level_of_detail import LevelOfDetail
from terrain._render.plants.instances import LEAST_ATLAS, Instances
from terrain._render.plants.jittered_points import bands_of, jittered_points
from terrain._scene.land import Land

_LEVEL = 4200.0
"""Metres. On a map up to this size every tree is drawn singly."""
_WOOD = 2600.0
"""Metres to which single trees reach on a larger one."""
_TREE_FOOTPRINT = 3.5
"""Metres to a pixel, beyond which the canopy serves as well as single trees."""
_TREE = 6.0
"""Metres. Lower plants are no part of the canopy."""
_LEAST_PIXELS = 3.0
"""Across anything but a tree. What is smaller is left out."""
_EXACT_FOOTPRINT = 0.4
"""Metres to a pixel, within which points come from the land's own grid, however fine that is."""
_EXACT_SAMPLES, _EXACT_SAMPLES_A_PIXEL = 4.5e6, 9
"""A still takes all its trees from that grid if they stand on no more samples than both of these allow."""
_SHADOW = 60.0
"""Metres beyond the picture's edge from which shadows are cast into it."""
_MOST = 400_000
"""Of one set, nearest first."""
_MOST_SMALL = 60_000
_THICK = 6.5
"""Metres between the trees of a closed wood."""

Sets = dict[str, np.ndarray]
"""Points by the name of their model, in metres from the picture's origin."""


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
    ground, groups = scenery.ground, []
    for scatter in scatters(land.scene):
        trees = scatter.name == "trees"
        if trees and possible_species(land.scene):
            sizes, find = {name: SPECIES[name].height for name in species_of(land)}, partial(plants, land)
        else:
            sizes, find = {scatter.name: _size(land, scatter)}, partial(_one_set, land, scatter.name)
        if not sizes:
            continue
        wanted = partial(_wanted, lod, tree_distance, scatter, max(sizes.values()))
        found = [_on_the_map(land, scenery, lod, scatter, find, box_where(ground, ground.box, wanted))]
        if trees and scatter.table.mask is None and tree_distance and ground.surrounded:
            reach = Extent(*(lod.centre[:2] - tree_distance), *(lod.centre[:2] + tree_distance))
            found.append(_beyond_the_edge(land, scenery, scatter, box_where(ground, reach, wanted)))
        for name, size in sizes.items():
            own = np.concatenate([np.empty(0, POINT), *(sets[name] for sets in found if name in sets)])
            places = np.column_stack([own["x"], own["y"], ground.at(own["x"], own["y"])])
            lots = (own["rotation"] * 7.31 + own["scale"] * 91.7) % 1
            # Single trees thin out as the canopy takes over.
            chosen = np.flatnonzero(_wanted(lod, tree_distance * (1 - 0.25 * (lots * 17 % 1)), scatter, size, places))
            chosen = chosen[np.argsort(lod.distance(places[chosen]))[: _MOST if size > _TREE else _MOST_SMALL]]
            if len(chosen):
                own, places = own[chosen], places[chosen]
                # The ground's heights are those of the water over it.
                depths = DEEPEST_WATER * scenery.read("water_map", own["x"], own["y"])[:, 2] ** 2
                own["z"] = places[:, 2] - depths * scenery.exaggeration
                groups.append(Instances(name, own, _tints(scenery, scatter, own, lots[chosen])))
    return groups


def _size(land: Land, scatter: Scatter) -> float:
    """The model's greatest side in metres."""
    is_boulder = scatter.shape == "rock" and not (scatter.table.model or scatter.species)
    mesh = nearest_boulder() if is_boulder else model_of(land, scatter.name, LEAST_ATLAS).variants[0][NEAR]
    return float(np.ptp(mesh.positions, axis=0).max())


def _one_set(land: Land, name: str, window: Window, share: float) -> Sets:
    return {name: points(land, name, window, share)}


def _wanted(
    lod: LevelOfDetail, reach: float | Doubles, scatter: Scatter, size: float, places: Doubles, radius: float = 0.0
) -> np.ndarray:
    """Whether a model of this size, within `radius` of each place, would be drawn. `reach` is the trees'."""
    if scatter.name == "trees" and size > _TREE:
        near = np.linalg.norm(places[..., :2] - lod.centre[:2], axis=-1) < (reach + radius) * np.greater(reach, 0)
        return near & lod.sees(places, radius + _SHADOW)
    size *= scatter.scale[1]
    return (_LEAST_PIXELS * lod.footprint(places, radius) < size) & lod.sees(places, radius + 4 * size)


def _on_the_map(
    land: Land,
    scenery: Scenery,
    lod: LevelOfDetail,
    scatter: Scatter,
    find: Callable[[Window, float], Sets],
    box: Extent | None,
) -> Sets:
    """The files' points. Where their grid is too fine to afford, far ones are those of the picture's grid."""
    if box is None:
        return {}
    west, south = scenery.window.corner

    def part_of(window: Window, wanted: Extent) -> tuple[Window, Extent]:
        east, north = window.east[0] - west, window.north[:, 0] - south
        return cut(window, Extent(east[0], north[-1], east[-1], north[0]), wanted)

    def within(part: Window, covered: Extent) -> Sets:
        area = (covered.east - covered.west) * (covered.north - covered.south)
        found = find(part, min(4 * _MOST * scatter.spacing**2 / area, 1))
        for own in found.values():
            own["x"] -= west
            own["y"] -= south
        return found

    affordable = min(_EXACT_SAMPLES_A_PIXEL * lod.rows**2 * (lod.aspect or 0), _EXACT_SAMPLES)
    exact = part_of(land.window, box)
    if land.grid.cell_size > 0.8 * scenery.ground.cell or (scatter.name == "trees" and exact[0].count <= affordable):
        return within(*exact)
    footprint = min(_EXACT_FOOTPRINT, 2000 * land.grid.cell_size * lod.pixel) if not lod.cameras[0].map_height else 0
    near = box_where(
        scenery.ground,
        box,
        lambda places, radius: (lod.footprint(places, radius) < footprint) & lod.sees(places, radius + _SHADOW),
    )
    far = within(*part_of(scenery.window, box))
    if near is None:
        return far
    part, covered = part_of(land.window, near)
    return {
        name: np.concatenate([own, far[name][~covered.holds(far[name]["x"], far[name]["y"])]])
        for name, own in within(part, covered).items()
    }


def _beyond_the_edge(land: Land, scenery: Scenery, scatter: Scatter, box: Extent | None) -> Sets:
    """The woods of the surroundings, which are in no file."""
    ground = scenery.ground
    if box is None or ground.box.holds(np.array(box[::2]), np.array(box[1::2])).all():
        return {}
    spacing = max(_THICK, scatter.spacing, np.sqrt((box.east - box.west) * (box.north - box.south) / 1.5e6))
    found = np.concatenate(for_each(partial(_wood, scenery, scatter, spacing), bands_of(box, spacing)))
    if not possible_species(land.scene):
        return {scatter.name: found}
    sources, (west, south) = found.copy(), scenery.window.corner
    east, north, _ = ground.source(found["x"], found["y"])
    sources["x"], sources["y"] = east + west, north + south
    kinds = species_at(land, *cover_overview(land), sources)
    return {name: found[kinds == number] for number, name in enumerate(species_of(land))}


def _wood(scenery: Scenery, scatter: Scatter, spacing: float, box: Extent) -> np.ndarray:
    """The trees in this box that are off the map."""
    ground, (x, y, lots) = scenery.ground, jittered_points(box, spacing, 0)
    outside = ~ground.box.holds(x, y)
    x, y, (rank, turn, size) = x[outside], y[outside], lots[:, outside]
    snow, forest, _, _ = scenery.read("splat_map", x, y).T
    woods = forest * np.maximum(1 - snow, scenery.materials.uniforms["winter"])
    kept = rank < woods * (0.35 + 0.65 * woods)
    painted, unique = (scenery.read(name, x[kept], y[kept])[:, 3] for name in ("layer_map", "layer_surface_map"))
    kept[kept] = rank[kept] < 1 - painted + unique * ~ground.widest.holds(x[kept], y[kept])
    if ground.sea is not None:
        kept[kept] = ground.at(x[kept], y[kept]) > ground.sea + 1
    found = np.zeros(kept.sum(), POINT)
    found["x"], found["y"], found["rotation"] = x[kept], y[kept], 360 * turn[kept]
    found["scale"] = scatter.scale[0] + size[kept] * np.ptp(scatter.scale)
    return found


def _tints(scenery: Scenery, scatter: Scatter, found: np.ndarray, lots: Doubles) -> Doubles:
    """Brightness varies from one to the next, and the leaves of natural trees from grove to grove."""
    shade = (0.75 + 0.5 * (lots * 5 % 1))[:, None] * np.ones(3)
    if scatter.table.model:
        return np.ones_like(shade)
    if scatter.name != "trees" or scatter.table.colour:
        return shade
    x, y = found["x"], found["y"]
    drifts = np.sin(x / 83 + 2 * np.sin(y / 131)) * np.sin(y / 67 + 2 * np.sin(x / 149))
    pale = 0.15 + 0.25 * scenery.read("shape_map", x, y)[:, 3] + 0.2 * drifts + 0.6 * (lots * 11 % 1) ** 4
    return shade * ((0.72, 0.74, 0.8) + np.clip(pale, 0, 1)[:, None] * (0.9, 0.5, 0.0))
