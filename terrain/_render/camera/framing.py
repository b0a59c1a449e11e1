"""Placing the camera and the sun, wherever the settings leave them open."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._core.parallel import for_each
from terrain._render.camera.composition import SightLines
from terrain._render.draw_data import EYE_HEIGHT, Camera, GroundSurface, Scenery, Vector, towards
from terrain._scene.tables.render import RenderSettings

_SUBJECTS = 4
_BEARINGS = 24
_TRIED_AT_ONCE = 96
_SUNLIT = 0.58
"""The share of the land in view that the sun should light."""


HeightAt = Callable[[float, float], float]
"""The surface at one place, from the land's finest samples."""


def choose_camera(
    ground: GroundSurface, exact: HeightAt, lakes: Samples, settings: RenderSettings, aspect: float
) -> Camera:
    target = subject_of(settings, exact)
    if settings.view == "top":
        centre = _centre(ground) if target is None else target
        height = max(ground.depth, ground.width / aspect) / settings.zoom
        above = (centre[0], centre[1], max(ground.high, ground.sea or ground.high) + ground.size)
        return Camera(vector(above), vector((*centre[:2], ground.low)), settings.lens, height)
    if settings.camera is not None:
        position = np.array(settings.camera) * (1, 1, settings.exaggeration)
        if ground.surrounded or ground.box.holds(*position[:2]):
            position[2] = max(position[2], exact(*position[:2]) + EYE_HEIGHT)
        target = _centre(ground) if target is None else target
        if np.hypot(*(position - target)[:2]) < 1e-6 * ground.size:
            # A camera that looks straight down has no up; north is the usual one.
            position[1] -= 1e-4 * ground.size
        camera = Camera(vector(position), vector(target), settings.lens)
    elif settings.view == "block":
        camera = _block_camera(ground, settings, 150 if settings.azimuth is None else settings.azimuth, aspect, target)
    else:
        camera = _best_viewpoint(ground, lakes, settings, aspect, target)
    return zoomed(camera, settings)


def subject_of(settings: RenderSettings, exact: HeightAt) -> Doubles | None:
    """`look_at` in the picture's metres."""
    if settings.look_at is None:
        return None
    east, north, *given = settings.look_at
    return np.array([east, north, given[0] * settings.exaggeration if given else exact(east, north)])


def zoomed(camera: Camera, settings: RenderSettings) -> Camera:
    return replace(camera, field_of_view=float(2 * np.degrees(np.arctan(camera.half_height / settings.zoom))))


def choose_sun(ground: GroundSurface, camera: Camera, settings: RenderSettings, aspect: float) -> tuple[float, float]:
    """Light from one side, low enough to model the slopes; a map is lit from the north-west."""
    azimuth, elevation = settings.sun_azimuth, settings.sun_elevation
    if elevation is None:
        x, y = _lattice(ground, 40)
        step = ground.size / 200
        rises = np.abs(ground.surface(x + step, y) - ground.surface(x, y))
        slope = np.degrees(np.arctan(np.quantile(rises[rises > 0], 0.75) / step)) if rises.any() else 0
        elevation = float(np.clip(9 + 0.35 * slope, 12, 17)) * (1 if ground.surrounded else 2)
    if azimuth is None and ground.surrounded:
        sight, sides = SightLines.of(ground, [camera], aspect), camera.azimuth + np.array([84, -84, 68, -68, 100, -100])
        azimuth = float(min(sides, key=lambda side: abs(sight.sunlit(side, elevation) - _SUNLIT)) % 360)
    if azimuth is None:
        azimuth = 315.0 if settings.view == "top" else (camera.azimuth + 75) % 360
    return azimuth, elevation


def orbit(scenery: Scenery, settings: RenderSettings, frames: int, aspect: float) -> list[Camera]:
    """One level turn from the scenery's camera, clear of the land and with a block always in view.

    A camera at eye level turns on the spot.
    """
    ground, camera = scenery.ground, scenery.camera
    turns = camera.azimuth + np.arange(frames) * 360 / frames
    centre, offset = np.array(camera.target), np.subtract(camera.position, camera.target)
    if settings.eye is not None:
        pitch = np.degrees(np.arctan2(offset[2], np.hypot(*offset[:2])))
        return [
            replace(camera, target=vector(camera.position - np.linalg.norm(offset) * towards(turn, pitch)))
            for turn in turns
        ]
    if settings.view == "block" and settings.camera is None:
        if settings.look_at is None:
            centre = np.array([ground.width / 2, ground.depth / 2, ground.base])
        fitted = [_block_camera(ground, settings, turn, aspect, centre).position for turn in range(0, 360, 15)]
        offset = max((position - centre for position in fitted), key=lambda way: float(way @ way))
    ways = np.array([towards(turn, 0) for turn in turns]) * np.hypot(*offset[:2])
    height = centre[2] + offset[2]
    if ground.surrounded:
        near = centre + ways * np.linspace(0.7, 1, 8)[:, None, None]
        height = max(height, float(ground.surface(near[..., 0], near[..., 1]).max()) + 0.06 * np.hypot(*offset[:2]))
    return [replace(camera, position=vector((x, y, height)), target=vector(centre)) for x, y, _ in centre + ways]


def _block_camera(
    ground: GroundSurface, settings: RenderSettings, azimuth: float, aspect: float, target: Doubles | None
) -> Camera:
    """As near as shows all eight corners of the block."""
    back = towards(azimuth, 28 if settings.pitch is None else settings.pitch)
    right = towards(azimuth - 90, 0)
    up = np.cross(back, right)
    x, y = _lattice(ground, 65)
    points = np.concatenate([np.stack([x, y, z], -1) for z in (ground.at(x, y), np.full_like(x, ground.base))])
    points, centre = points.reshape(-1, 3), _centre(ground) if target is None else target
    spread = 0.92 * np.tan(np.radians(settings.lens / 2))
    for _ in range(6):
        offsets = points - centre
        sideways, upward, nearer = offsets @ right, offsets @ up, offsets @ back
        distance = np.max(nearer + np.maximum(np.abs(sideways) / aspect, np.abs(upward)) / spread)
        position, shown = centre + distance * back, upward * distance / (distance - nearer)
        camera = Camera(vector(position), vector(centre), settings.lens)
        if target is None:
            centre = centre + up * (shown.max() + shown.min()) / 2
    return camera


def _best_viewpoint(
    ground: GroundSurface, lakes: Samples, settings: RenderSettings, aspect: float, target: Doubles | None
) -> Camera:
    """Try views of the main summits or gorges from all round, and keep the best composed."""
    half = np.radians(settings.lens / 2)
    bearings = np.arange(_BEARINGS) * 360 / _BEARINGS if settings.azimuth is None else [settings.azimuth]
    usual = np.median(ground.surface(*_lattice(ground, 40)))
    # On a plateau it is the gorges that are worth seeing.
    sign = -1 if usual - ground.floor > 0.6 * ground.relief else 1
    subjects = _extremes(ground, sign) if target is None else [target]
    ranges: tuple[float, ...] = (0.65, 0.8, 0.95, 1.15) if ground.lone else (0.47, 0.6, 0.76)
    if ground.sinking:
        ranges = (0.7, 0.85, 1.0, 1.15, 1.3)
    lowest = 0.02 if ground.sinking else -0.04 if ground.lone else -0.075
    trials = []
    for subject, bearing, reach, lift in product(subjects, bearings, ranges, (0.0, 0.04)):
        distance, stature = reach * ground.scope, subject[2] - usual
        # Low land is seen from well above its summits, and mountains from below theirs.
        drop = np.arctan(lift + min(max(0.18 - 1.4 * stature / distance, lowest), 0.14 if sign > 0 else 0.2))
        tilt = 0.0 if target is not None else max(0.52 * half - max(drop, 0), 0.1 * half)
        if settings.pitch is not None:
            drop = np.radians(settings.pitch) - tilt
        trials.append((*subject, bearing, distance, drop, tilt))
    points, (turns, distances, drops, tilts) = np.array(trials)[:, :3], np.array(trials)[:, 3:].T
    positions = points + (distances * towards(turns, np.degrees(drops))).T
    positions[:, 2] = np.maximum(positions[:, 2], ground.surface(*positions.T[:2]) + 0.02 * distances)
    pitches = np.arcsin((positions - points)[:, 2] / np.linalg.norm(positions - points, axis=1)) + tilts
    centres = positions - (distances * towards(turns, np.degrees(pitches))).T if target is None else points
    cameras = [Camera(vector(a), vector(b), settings.lens) for a, b in zip(positions, centres, strict=True)]
    groups = (cameras[first : first + _TRIED_AT_ONCE] for first in range(0, len(cameras), _TRIED_AT_ONCE))
    scores = np.concatenate(for_each(lambda group: SightLines.of(ground, group, aspect).score(lakes), groups))
    scores += (points[:, 2] - ground.low) / ground.relief
    return cameras[int(np.argmax(scores))]


def _extremes(ground: GroundSurface, sign: int) -> list[Doubles]:
    """The highest (`sign` 1) or lowest (-1) points that stand apart, favouring the middle of the map."""
    u, v = np.meshgrid(*[np.linspace(0.06, 0.94, 128)] * 2)
    x, y = u * ground.width, v * ground.depth
    z = ground.surface(x, y)
    score, found = sign * z / ground.relief - (0.15 if sign > 0 else 0.8) * np.hypot(u - 0.5, v - 0.5), []
    for _ in range(_SUBJECTS):
        best = np.unravel_index(score.argmax(), score.shape)
        found.append(np.array([x[best], y[best], z[best] if sign > 0 else np.median(z)]))
        score[np.hypot(u - u[best], v - v[best]) < 0.18] = -np.inf
    return found


def _lattice(ground: GroundSurface, count: int) -> tuple[Doubles, ...]:
    return tuple(np.meshgrid(np.linspace(0, ground.width, count), np.linspace(0, ground.depth, count)))


def _centre(ground: GroundSurface) -> Doubles:
    return np.array([ground.width / 2, ground.depth / 2, (ground.low + ground.high) / 2])


def vector(values: Doubles | tuple[float, ...]) -> Vector:
    return float(values[0]), float(values[1]), float(values[2])
