"""A camera at eye height: where it stands, which way it looks, and the sun that suits it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._render.camera.framing import HeightAt, subject_of, vector, zoomed
from terrain._render.draw_data import EYE_HEIGHT, TREE_HEIGHT, Camera, GroundSurface, towards
from terrain._scene.tables.render import RenderSettings

_TURNS = np.radians(np.arange(0, 360, 7.5))
_PLACES, _PLACES_SEEN_CLOSE = 300, 40
_NEAR = np.append(0, np.geomspace(1.5, 60, 24))
_UNDERFOOT = 7.0


@dataclass(frozen=True)
class Overview:
    """A coarse look at the land, with the shares of it that are wooded and under fresh water."""

    ground: GroundSurface
    forest: Samples
    water: Samples
    close_up: Callable[[Doubles, Doubles], tuple[Doubles, Doubles]]
    """Finer heights, and the metres of trees over them, at places near each other."""

    def tops(self, x: Doubles, y: Doubles) -> Doubles:
        """Heights of the surface with its trees."""
        return self.ground.surface(x, y) + TREE_HEIGHT * self.ground.read([self.forest], x, y)

    def wet(self, x: Doubles, y: Doubles) -> np.ndarray:
        at_sea = self.ground.sea is not None and self.ground.at(x, y) < self.ground.sea
        return (self.ground.read([self.water], x, y) > 0.3) | at_sea


def eye_camera(overview: Overview, exact: HeightAt, settings: RenderSettings, aspect: float) -> Camera:
    ground, target = overview.ground, subject_of(settings, exact)
    places = _open_places(overview) if settings.eye == "auto" else np.array([settings.eye], float)
    half = np.radians(settings.lens / 2)
    scores, skylines = _views(overview, places, half, aspect)
    headings = np.tile(_TURNS, (len(places), 1))
    if settings.azimuth is not None:
        headings[:] = np.radians(settings.azimuth + 180)
    elif target is not None:
        headings[:] = np.arctan2(*(target[:2] - places).T)[:, None]
    scores[np.cos(_TURNS - headings) < np.cos(0.51 * _TURNS[1])] = -np.inf
    best = _best_unblocked(overview, places, scores, half, aspect)
    position = np.array([*places[best[0]], exact(*places[best[0]]) + EYE_HEIGHT])
    if target is None or settings.azimuth is not None or settings.pitch is not None:
        rise = np.clip(skylines[best] - 0.62 * half, -0.25 * half, 0.45 * half)
        elevation = np.degrees(rise) if settings.pitch is None else -settings.pitch
        target = position + 0.1 * ground.scope * towards(np.degrees(headings[best]), elevation)
    return zoomed(Camera(vector(position), vector(target), settings.lens), settings)


def eye_sun(overview: Overview, camera: Camera, settings: RenderSettings) -> tuple[float, float]:
    """From one side, and as low as still lights the ground ahead."""
    sides = camera.azimuth + np.array([88, -88, 108, -108, 65, -65])
    azimuths = sides % 360 if settings.sun_azimuth is None else [settings.sun_azimuth]
    elevations = (19.0, 26.0, 34.0, 44.0) if settings.sun_elevation is None else [settings.sun_elevation]
    turns, scope = np.radians(camera.azimuth + np.linspace(150, 210, 7))[:, None], overview.ground.scope
    reach = np.concatenate([np.geomspace(4, 0.05 * scope + 5, 6), np.linspace(0.1, 0.4, 6) * scope])
    x, y = camera.position[0] + np.sin(turns) * reach, camera.position[1] + np.cos(turns) * reach
    x, y, z = (values.reshape(-1, 1) for values in (x, y, overview.tops(x, y)))

    def score(sun: tuple[float, float]) -> float:
        east, north, up = towards(*sun)[:, None] * np.geomspace(6, 0.5 * overview.ground.scope + 7, 24)
        return min(float((overview.tops(x + east, y + north) < z + 0.75 * up).all(axis=1).mean()), 0.85) - sun[1] / 100

    azimuth, elevation = max(product(azimuths, elevations), key=score)
    return float(azimuth), float(elevation)


def _best_unblocked(
    overview: Overview, places: Doubles, scores: Doubles, half: float, aspect: float
) -> tuple[int, int]:
    """The place and turn, once the crags, banks and trees that a coarse look misses are counted against each view."""
    best, most = (0, 0), -np.inf
    for index in np.argsort(-scores.max(axis=1), kind="stable")[:_PLACES_SEEN_CLOSE]:
        if scores[index].max() <= most:
            break
        x, y = (places[index, axis] + turn(_TURNS)[:, None] * _NEAR for axis, turn in enumerate((np.sin, np.cos)))
        z, trees = overview.close_up(x, y)
        angles = np.arctan(((z + trees)[:, 1:] - z[:, :1] - EYE_HEIGHT) / _NEAR[1:]).max(axis=1)
        blocked = _across(np.clip(angles / half, 0, 1), _columns(half, aspect)).mean(axis=0)
        steep = np.ptp(z[:, _NEAR <= _UNDERFOOT]) / (2 * _UNDERFOOT)
        score = scores[index] - 4 * np.maximum(blocked - 0.1, 0) - 2 * np.clip(steep - 0.4, 0, 0.5)
        if score.max() > most:
            best, most = (int(index), int(score.argmax())), score.max()
    return best


def _columns(half: float, aspect: float) -> int:
    """How many of `_TURNS` the picture reaches to each side."""
    return min(round(np.arctan(aspect * np.tan(half)) / _TURNS[1]), len(_TURNS) // 4)


def _across(values: Doubles, columns: int) -> Doubles:
    """A new first axis, of the turns to each side of each."""
    return np.array([np.roll(values, shift, axis=-1) for shift in range(-columns, columns + 1)])


def _open_places(overview: Overview) -> Doubles:
    """Dry, gentle and clear of trees; many of them near water."""
    ground, step = overview.ground, overview.ground.cell
    u, v = (values.ravel() for values in np.meshgrid(*[np.linspace(0.08, 0.92, 110)] * 2))
    x, y = u * ground.width, v * ground.depth
    around = x[:, None] + 2 * step * np.sin(_TURNS[::6]), y[:, None] + 2 * step * np.cos(_TURNS[::6])
    steep = np.ptp(overview.tops(*around), axis=1) / (4 * step)
    wooded = ground.read([overview.forest], *around).max(axis=1)
    score = 0.5 * overview.wet(*around).any(axis=1) - 9 * overview.wet(x, y) - 2 * np.maximum(steep - 0.25, 0) - wooded
    chosen = np.argsort(-score - 0.6 * (np.arange(len(x)) * 0.618034 % 1))[:_PLACES]
    return np.column_stack([x[chosen], y[chosen]]).round(1)


def _views(overview: Overview, places: Doubles, half: float, aspect: float) -> tuple[Doubles, Doubles]:
    """For each place and each of `_TURNS`: how good the view is, and the angle up to its distant skyline."""
    ground = overview.ground
    reach = np.geomspace(4, ground.size + 5, 44)
    x, y = (places[:, axis, None, None] + turn(_TURNS)[:, None] * reach for axis, turn in enumerate((np.sin, np.cos)))
    z = overview.tops(x, y)
    angles = np.arctan((z - ground.surface(*places.T)[:, None, None] - EYE_HEIGHT) / reach)
    skyline = np.maximum.accumulate(np.maximum(angles, -0.8 * half), axis=2)
    area = np.diff(skyline, axis=2, prepend=-0.8 * half) / (2 * half)

    def across(values: Doubles, share: float = 1) -> Doubles:
        return _across(values, round(share * _columns(half, aspect)))

    def seen(where: np.ndarray) -> Doubles:
        return across((area * where).sum(axis=2)).mean(axis=0)

    skylines, wet = across(skyline[..., -1]), overview.wet(x, y)
    summit = across(skyline[..., -1], 0.5).max(axis=0)
    zones = np.digitize(reach, (25, 0.06 * ground.scope + 25, 0.25 * ground.scope + 25))
    scores = (
        sum(weight * np.sqrt(np.minimum(seen(zones == zone), 0.22)) for zone, weight in enumerate((1.4, 1, 1.2, 2.2)))
        + 2.5 * np.sqrt(np.minimum(seen(wet), 0.12))
        + 0.8 * np.sqrt(np.minimum(seen(z > ground.floor + 0.6 * ground.relief), 0.08))
        + 3 * np.minimum(summit - skylines.mean(axis=0), 0.1)
        - 3 * np.maximum(skylines.max(axis=0) - 1.1 * half, 0)
        - 3 * seen((ground.beyond(x, y) > 0) & ~wet)
        - 3 * np.maximum(seen(zones == 0) - 0.35, 0)
    )
    return scores, across(angles[..., reach >= min(80, reach[-1])].max(axis=2), 0.7).max(axis=0)
