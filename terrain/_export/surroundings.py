"""The picture's camera, sun, sky and backdrop, in the metres that exports use: from the whole grid's corner."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np

from terrain._assets.colours import Pixels
from terrain._assets.models.model import Mesh
from terrain._core.grid import Samples, Window
from terrain._scene.land import Land

_OPEN_SEA = 10
"""The sea's rim lies this many times as far out as the backdrop's, so that it reaches the horizon."""
_THINNER_ALOFT = 0.55
"""The haze along a usual line of sight, as a share of that at the ground."""
_DIM_SUN = 16.0
"""Brighter than any cloud, and yet it gives no light to speak of."""
_held: "WeakKeyDictionary[Land, Surroundings]" = WeakKeyDictionary()


def surroundings(land: Land) -> "Surroundings":
    if land not in _held:
        _held[land] = Surroundings(land)
    return _held[land]


def write_panorama(file: Path, light: Samples) -> None:
    import OpenEXR

    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage}
    halves = np.minimum(light, np.finfo(np.float16).max).astype(np.float16)
    OpenEXR.File(header, {"RGB": halves}).write(str(file))


class Surroundings:
    def __init__(self, land: Land) -> None:
        # The renderer is slow to import.
        from terrain._render.client import RenderProcess
        from terrain._render.draw_data import EYE_HEIGHT, towards
        from terrain._render.environment import environment

        grid, window = land.grid, land.window
        corner = np.array([*window.corner, 0])
        size = np.array(window.extents)
        # The sky's process starts while the backdrop is made.
        with RenderProcess() as renderer:
            found = environment(land)
            if window != grid.whole and not np.all(np.abs(found.camera.target[:2] - size / 2) <= size / 2):
                # The scene's camera shows some other part of the map.
                free = land.scene.render.model_copy(update={"camera": None, "look_at": None})
                found = environment(replace(land, scene=replace(land.scene, render=free)))
            backdrop = found.backdrop()
            self.sky: Samples = found.sky(2 * land.scene.export.texture_size, renderer=renderer)
        self.position, self.target = corner + found.camera.position, corner + found.camera.target
        if (floor := _ground_under(land, self.position)) is not None:
            # The picture has finer ground around its camera than the export has.
            lift = (0, 0, max(floor + EYE_HEIGHT - self.position[2], 0))
            self.position, self.target = self.position + lift, self.target + lift
        self.field_of_view = found.camera.field_of_view
        self.sun_direction, self.sun_colour, self.exposure = towards(*found.sun), found.sun_colour, found.exposure
        self.haze = _THINNER_ALOFT / found.haze_distance
        """The optical depth of a metre of air."""

        sea = None if backdrop.sea_level is None else _sea(backdrop.mesh, backdrop.sea_level, size)
        meshes = {"land": backdrop.mesh, **({"sea": sea} if sea and len(sea.triangles) else {})}
        self.meshes = {
            name: mesh._replace(positions=(mesh.positions + corner).astype(np.float32)) for name, mesh in meshes.items()
        }
        self.colours: Pixels = backdrop.colours
        """Of both meshes."""
        self.reach = backdrop.reach
        self.open_sea = sea is not None and len(sea.triangles) > 0.9 * len(backdrop.mesh.triangles)
        self.far = round(float((_OPEN_SEA if "sea" in meshes else 2) * (np.hypot(*size) + 2 * self.reach)))
        """Metres within which all of it lies, from any camera near the map."""

    @cached_property
    def ambient(self) -> Samples:
        """The sky for use with a lamp, which would double its sun."""
        return np.minimum(self.sky, _DIM_SUN)

    @property
    def haze_colour(self) -> Samples:
        return self.ambient[len(self.sky) // 2].mean(axis=0)


def _ground_under(land: Land, place: np.ndarray) -> float | None:
    grid = land.grid
    (row, down), (column, across) = (
        divmod(grid.rows - 1 - place[1] / grid.cell_north, 1),
        divmod(place[0] / grid.cell_size, 1),
    )
    if not (0 <= row < grid.rows - 1 and 0 <= column < grid.columns - 1):
        return None
    corners = land.heights(Window(grid, int(row), int(column), 2, 2))
    return float(np.array([1 - down, down]) @ corners @ np.array([1 - across, across]))


def _sea(bed: Mesh, level: float, size: np.ndarray) -> Mesh:
    """The backdrop's drowned triangles, lifted to the surface with the colours that are painted on them."""
    corners = bed.positions[bed.triangles]
    middles = corners[..., :2].mean(axis=1)
    outside = ((middles < 0) | (middles > size)).any(axis=1)
    used, triangles = np.unique(bed.triangles[outside & (corners[..., 2].min(axis=1) < level)], return_inverse=True)
    places, flat = bed.positions[used, :2], bed.positions[:, :2]
    rim = ((places == flat.min(axis=0)) | (places == flat.max(axis=0))).any(axis=1, keepdims=True)
    places = np.where(rim, size / 2 + _OPEN_SEA * (places - size / 2), places)
    positions = np.column_stack([places, np.full(len(used), level)]).astype(np.float32)
    normals = np.tile(np.array([0, 0, 1], np.float32), (len(used), 1))
    return Mesh(positions, normals, bed.uvs[used], bed.colours[used], triangles.reshape(-1, 3).astype(np.uint32))
