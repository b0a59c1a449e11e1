"""What must hold of the water and the roads of any land."""

import numpy as np
import shapely
from scipy import ndimage

from terrain._core.errors import located
from terrain._maps.water import network, water_depth, water_level
from terrain._scene.land import Land
from terrain._scene.sources import open_scene

_STAGES = {}


def built(scene, size, stages=_STAGES):
    """Scenes that start alike share their first steps."""
    land = Land.of(open_scene(scene, size=size))
    land.once("surface", lambda: land.scene.surface(stages))
    return land


def after(land, *steps):
    """A `shaped` land with these steps on it."""
    grid = {"size": list(land.grid.shape[::-1]), "extent": land.grid.extent}
    scene = open_scene({"grid": grid, "step": [{"kind": "fbm"}, *steps], "water": {"level": land.scene.sea_level}})
    surface = land.surface
    for number, entry in enumerate(scene.entries[1:], 2):
        with located(label := f"step {number} ({entry.kind})"):
            surface = entry.apply(surface, scene.contexts()[number - 1], label)
    result = Land.of(scene)
    result.once("surface", lambda: surface)
    return result


def sampled(land, values, points, order=1):
    """Values of the land's whole grid at points in metres."""
    grid = land.grid
    places = (grid.extent_north - points[:, 1]) / grid.cell_north, points[:, 0] / grid.cell_size
    return ndimage.map_coordinates(values.astype(float), places, order=order, mode="nearest")


def spills(land):
    """For each wet sample beside a dry one, the metres by which the water stands above that ground."""
    heights, level = land.heights(), water_level(land, land.window)
    wet = water_depth(land, land.window) > 0
    over = []
    for one, other in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        for here, there in ((one, other), (other, one)):
            over.append((level[here] - heights[there])[wet[here] & ~wet[there]])
    return np.concatenate(over)


def loose_ends(land):
    """The last points of reaches that lead to no other reach, no lake, no sea and no edge at their own level."""
    found, grid, sea = network(land), land.grid, land.scene.sea_level
    starts = np.array([reach.points[0] for reach in found.reaches])
    span = np.array([grid.extent, grid.extent_north])
    loose = []
    for reach in found.reaches:
        end = reach.points[-1]
        lakes = (lake for lake in found.lakes if abs(lake.level - end[2]) < 1e-3)
        if not (
            np.abs(starts - end).max(axis=1).min() < 1e-6
            or np.minimum(end[:2], span - end[:2]).min() < 1e-3
            or (sea is not None and abs(end[2] - sea) < 1e-6)
            or any(shapely.Polygon(lake.rings[0]).distance(shapely.Point(end[:2])) < span[0] / 200 for lake in lakes)
        ):
            loose.append(end)
    return loose


def steepest(points, heights):
    return np.abs(np.diff(heights) / np.hypot(*np.diff(points[:, :2], axis=0).T)).max()
