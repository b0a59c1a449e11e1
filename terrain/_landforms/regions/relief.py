"""The ground of each kind of landform before erosion, from 0 at its lowest to 1 at its highest."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from terrain._catalogue.landforms import Relief
from terrain._core.grid import Grid, Samples
from terrain._core.randomness import derive, generator
from terrain._landforms.filters import blurred, dilated, noise, ramp
from terrain._landforms.karst import towers
from terrain._landforms.regions.valleys import valley_sides
from terrain._maths.octaves.field import OctaveField

_MESA_PROFILE = (0, 0.42, 0.58, 0.69, 0.805, 0.815, 1), (0, 0.07, 0.17, 0.48, 0.6, 0.95, 1)
"""Heights by share of the area: a plain, a bench of soft rock, a cliff and the tops."""
_BADLANDS_PROFILE = (0, 0.12, 0.35, 0.7, 1), (0, 0.05, 0.55, 0.9, 1)
"""Likewise washes, slopes and the upland that erosion then cuts to ribs."""
_CRATER_RADIUS, _CRATER_DEPTH = 0.085, 0.13
"""As shares of a cone's radius and height."""
_CONCAVITY = 1.9
"""The power by which its flanks flatten out."""
_VENT_FORM = 0.24, 0.32, 1.25
"""The same three for a lesser vent."""
_MOST_CONES, _VENTS_A_CONE = 6, 7
_GORGE_PROFILE = (
    (0, 0.09, 0.2, 0.25, 0.44, 0.56, 0.61, 0.77, 0.87, 0.92, 1),
    (0, 0.015, 0.1, 0.29, 0.33, 0.42, 0.63, 0.67, 0.76, 0.985, 1),
)
"""Heights by share of the way from the river to the rim: a floor, and three cliffs above talus and benches."""
_GORGE_RIM, _SIDE_CANYONS, _GORGES_APART = 0.16, 0.75, 2.0
"""Wavelengths from the river to the rim, between side canyons, and between rivers."""
_GORGE_BENDS = 0.3
"""Wavelengths by which the river swings aside."""
_PLATEAU_SWELL = 0.05
"""The plateau's own relief, as a share of the whole."""
_CLIFF_HARDNESS = 0.6


@dataclass(frozen=True)
class Canvas:
    """Where a region's ground is drawn."""

    grid: Grid
    seed: int
    wavelength: float
    depth: Samples
    """Metres into the region from its border; negative outside."""

    def noise(self, name: str, wavelengths: float, hurst: float) -> Samples:
        return noise(self.grid, self.seed, name, wavelengths * self.wavelength, hurst)

    def spanning(self, values: np.ndarray) -> Samples:
        """Scaled to run from 0 to 1 within the region."""
        own = values[self.inside]
        return np.clip((values - own.min()) / max(np.ptp(own), 1e-9), 0, 1).astype(np.float32)

    def ranked(self, values: Samples) -> Samples:
        """The share of the region that is lower."""
        shares = np.linspace(0, 1, 65)
        return np.interp(values, np.quantile(values[self.inside][::3], shares), shares).astype(np.float32)

    @property
    def inside(self) -> np.ndarray:
        return self.depth >= min(self.depth.max(), 0)


class Ground(NamedTuple):
    heights: Samples
    hardness: Samples | None = None
    """Rock that resists erosion, from 0 to 1."""


def _peaks(canvas: Canvas) -> Ground:
    """Roughness follows height, as in srmBm: one round of its fixed point."""
    field, whole = OctaveField(derive(canvas.seed, "peaks"), canvas.wavelength), canvas.grid.whole
    smooth = canvas.spanning(field.at(whole, 0.9))
    return Ground(0.2 + 0.8 * canvas.spanning(field.at(whole, 0.62 + 0.36 * (1 - smooth) ** 2)))


def _downs(canvas: Canvas) -> Ground:
    return Ground(0.1 + 0.9 * canvas.spanning(canvas.noise("downs", 1, 0.92)))


def _flats(canvas: Canvas) -> Ground:
    return Ground(canvas.spanning(canvas.noise("flats", 1, 1.0)))


def _buttes(canvas: Canvas) -> Ground:
    # Tables in one quarter, and lone buttes in another.
    field = canvas.noise("buttes", 1, 0.95) + 0.3 * canvas.noise("tables", 3.5, 1.0)
    # None stands astride the border, where it would be cut along the line.
    field -= 1.2 * ramp(canvas.depth, 0.15 * canvas.wavelength, -0.1 * canvas.wavelength)
    rank = canvas.ranked(blurred(field, canvas.grid, 0.025 * canvas.wavelength))
    heights = np.interp(rank, *_MESA_PROFILE).astype(np.float32)
    return Ground(heights, ramp(heights, 0.62, 0.7))


def _gorges(canvas: Canvas) -> Ground:
    """A river winds through the plateau, along a contour of a tilted field. Side canyons branch from it."""
    grid, wavelength = canvas.grid, canvas.wavelength
    field = blurred(canvas.noise("gorge", 0.6, 0.9), grid, 0.025 * wavelength)
    bearing = generator(canvas.seed, "gorge").uniform(0, 2 * np.pi)
    across = (np.sin(bearing) * grid.whole.east + np.cos(bearing) * grid.whole.north) / wavelength
    field = _GORGE_BENDS * field + across
    # On a wide map there is a river every few wavelengths.
    is_left = np.sin(np.pi * (field - np.median(field[canvas.inside])) / _GORGES_APART) > 0
    river = dilated(is_left) & ~is_left
    # A contour that closes within the plateau would be a moat.
    labels, _ = ndimage.label(river, np.ones((3, 3)))
    leaving = np.concatenate([labels[canvas.depth < 0], labels[[0, -1]].ravel(), labels[:, [0, -1]].ravel()])
    river &= np.isin(labels, leaving)
    sides = valley_sides(grid, canvas.seed, river, canvas.inside, _SIDE_CANYONS * wavelength, _GORGE_RIM * wavelength)
    heights = np.interp(sides, *_GORGE_PROFILE).astype(np.float32)
    plateau = 1 - _PLATEAU_SWELL * canvas.spanning(canvas.noise("plateau", 1.5, 0.95)) * ramp(heights, 0.6, 1)
    return Ground(heights * plateau, _CLIFF_HARDNESS * ramp(heights, 0.1, 0.3))


def _washes(canvas: Canvas) -> Ground:
    rank = canvas.ranked(np.abs(canvas.noise("washes", 1, 0.92)))
    return Ground(np.interp(rank, *_BADLANDS_PROFILE).astype(np.float32))


def _cones(canvas: Canvas) -> Ground:
    """A stratovolcano wherever there is room for one, the largest first, with cinder cones on its skirts."""
    grid, random = canvas.grid, generator(canvas.seed, "vents")
    east, north = (metres.astype(np.float32) for metres in (grid.whole.east, grid.whole.north))
    edge = np.minimum(np.minimum(east, grid.extent - east), np.minimum(north, grid.extent_north - north))
    room = np.minimum(canvas.depth, 1.6 * edge) * (1 + 0.1 * canvas.noise("vents", 2, 1.0))
    lobes = 1 + 0.045 * canvas.noise("lobes", 0.7, 0.9)
    heights, hard = np.zeros((2, *grid.shape), np.float32)
    widest = min(max(1.25 * float(room.max()), 4 * grid.cell_size), 5 * canvas.wavelength)
    for number in range(_MOST_CONES):
        row, column = np.unravel_index(room.argmax(), grid.shape)
        radius = min(1.25 * float(room.max()), widest) * random.uniform(0.6, 0.9) if number else widest
        if radius < 0.4 * widest:
            break
        away = np.hypot(east - east[0, column], north - north[row, 0])
        cone, rim = _cone(away * lobes / radius, _CRATER_RADIUS, _CRATER_DEPTH, _CONCAVITY)
        # One side of the rim has slid away, so that a lake cannot stand at the brim.
        breach = _CRATER_RADIUS * radius * np.exp(2j * np.pi * random.random())
        slid = np.hypot(east - east[0, column] - breach.real, north - north[row, 0] - breach.imag)
        cone = np.minimum(cone, 1 - 0.9 * _CRATER_DEPTH * ramp(slid * lobes / (_CRATER_RADIUS * radius), 1.5, 0.1))
        heights, hard = np.maximum(heights, cone * (radius / widest)), np.maximum(hard, rim)
        room = np.minimum(room, away - 0.6 * radius)
        for bearing, out, size in random.uniform((0, 0.4, 0.09), (2 * np.pi, 0.9, 0.17), (_VENTS_A_CONE, 3)):
            x, y = east[0, column] + out * radius * np.sin(bearing), north[row, 0] + out * radius * np.cos(bearing)
            vent, rim = _cone(np.hypot(east - x, north - y) * lobes / (size * radius), *_VENT_FORM)
            heights, hard = heights + 0.75 * size * (radius / widest) * vent, np.maximum(hard, 0.6 * (vent > 0.15))
    flows = ramp(canvas.noise("lava", 0.8, 0.8), 0.2, 0.35) * ramp(heights, 0.3, 0.1)
    return Ground(canvas.spanning(heights + 0.012 * flows + 0.006 * canvas.noise("ash", 1, 0.9)), hard)


def _cone(away: Samples, crater: float, depth: float, concavity: float) -> tuple[Samples, Samples]:
    """Heights at these shares of the radius from the vent, and where the crater is."""
    flank = (np.maximum(1 - away, 0) / (1 - crater)) ** concavity
    bowl = 1 - depth * (1 - np.minimum(away / crater, 1) ** 2.5)
    return np.where(away < crater, bowl, flank).astype(np.float32), ramp(away, 1.5 * crater, 1.1 * crater)


def _towers(canvas: Canvas) -> Ground:
    peaks = towers(canvas.grid.whole, canvas.seed, canvas.wavelength)
    return Ground(canvas.spanning(peaks + 0.012 * canvas.noise("plain", 8, 1.0)), ramp(peaks, 0.12, 0.22))


RELIEFS: dict[Relief, Callable[[Canvas], Ground]] = {
    "peaks": _peaks,
    "downs": _downs,
    "flats": _flats,
    "buttes": _buttes,
    "gorges": _gorges,
    "washes": _washes,
    "cones": _cones,
    "towers": _towers,
}
