"""What lies around a land in its picture, for exports: the camera, sun, haze, sky and backdrop."""

import math
from contextlib import nullcontext, suppress
from dataclasses import replace

import numpy as np

from terrain._core.errors import InputError
from terrain._core.grid import Samples
from terrain._render.backdrop import Backdrop, backdrop
from terrain._render.client import RenderProcess
from terrain._render.draw_data import Scenery, towards
from terrain._render.opengl.uniforms import scenery_uniforms
from terrain._render.scenery import prepare
from terrain._scene.land import Land

_SAMPLES = 513
_SUN_RADIUS = math.radians(0.5)
"""About twice the real one, so that it covers several pixels of a panorama."""
_GREEN_HAZE = 0.55
"""The optical depth of green light over `GroundSurface.scope` of low air, roughly as in atmosphere.glsl."""


def environment(land: Land) -> "Environment":
    """That of the perspective view, in true metres. A place to stand that is off the window is passed over."""
    settings, eye = land.scene.render, None
    with suppress(InputError):
        settings.check_eye(land.window, bool(land.scene.part))
        eye = settings.eye
    width, height = settings.resolution or (16, 9)
    # A pitch that suits a block would have this camera look at its feet.
    pitch = settings.pitch if settings.view == "perspective" else None
    settings = settings.model_copy(update={"view": "perspective", "exaggeration": 1.0, "eye": eye, "pitch": pitch})
    land = replace(land, scene=replace(land.scene, render=settings))
    return Environment(land, prepare(land, _SAMPLES, width / height))


class Environment:
    """Light is in the picture's units, in which a sunlit white surface is a few units bright."""

    def __init__(self, land: Land, scenery: Scenery) -> None:
        self._land, self._scenery, self._uniforms = land, scenery, scenery_uniforms(scenery)
        self.camera = scenery.camera
        """In metres from the window's south-west sample."""
        self.sun = scenery.sun
        """Azimuth and elevation in degrees."""
        self.sun_colour: Samples = self._uniforms["sun_colour"].astype(np.float32)
        """The radiance that it gives a white surface which faces it. Its irradiance is π times this."""
        self.exposure = float(self._uniforms["exposure"])
        """What the picture multiplies light by, before its tone curve."""
        haze = _GREEN_HAZE * self._uniforms["haze"]
        self.haze_distance = float(scenery.ground.scope / haze) if haze else math.inf
        """Metres of level air near the ground that let 1/e of green light through."""

    def backdrop(self) -> Backdrop:
        return backdrop(self._land, self._scenery)

    def sky(self, width: int = 2048, sun_disc: bool = True, renderer: RenderProcess | None = None) -> Samples:
        """Linear RGB, equirectangular. Row 0 is the zenith, north is in the middle, and east is to its right.

        The picture's own shader draws it, in `renderer` if one is running. Without OpenGL it has no clouds.
        """
        rows = width // 4
        with nullcontext(renderer) if renderer else RenderProcess() as process:
            above = process.sky(self._uniforms, (width, rows))
        if above is None:
            above = self._clear_sky(_directions(width, rows))
        if sun_disc:
            above = above + self._sun_disc(width, rows)
        horizon = self._clear_sky(_directions(width, 1) * (1, 1, 0) * math.sqrt(2))
        return np.concatenate([above, horizon.repeat(rows, axis=0)]).astype(np.float32)

    def _clear_sky(self, directions: np.ndarray) -> np.ndarray:
        """`sky` of atmosphere.glsl."""
        daylight, grounded, air = (self._uniforms[name] for name in ("daylight", "grounded", "air"))
        rise = np.maximum(directions[..., 2:], 0) * (1 - 0.45 * grounded)
        sunward = np.maximum(0.5 + 0.5 * directions @ towards(*self.sun), 0)[..., None]
        horizon = np.multiply((0.42, 0.58, 0.84), daylight)
        horizon = horizon + (0.06 + 0.6 * sunward**3) * (self.sun_colour * (0.42, 0.44, 0.4) - horizon)
        middle = np.multiply((0.115, 0.27, 0.62), daylight) * (0.8 + 0.6 * sunward**2)
        colour = np.multiply((0.04, 0.12, 0.38), daylight)
        colour = colour + np.exp(-3.5 * rise) * (middle - colour)
        colour += np.exp(-13 * rise) * (horizon - colour)
        return air * (colour + self.sun_colour * (0.12 * sunward**60 + 0.8 * sunward**1200))

    def _sun_disc(self, width: int, rows: int) -> np.ndarray:
        """It gives the sun's irradiance at any width."""
        directions, pixel = _directions(width, rows), 2 * np.pi / width
        disc = directions @ towards(*self.sun) > math.cos(max(_SUN_RADIUS, pixel))
        solid_angle = pixel**2 * np.hypot(*directions[disc][:, :2].T).sum()
        return disc[..., None] * (np.pi * self.sun_colour / np.float32(solid_angle))


def _directions(width: int, rows: int) -> np.ndarray:
    """Of the pixels above the horizon."""
    azimuths, elevations = 360 * (np.arange(width) + 0.5) / width - 180, 90 - 90 * (np.arange(rows) + 0.5) / rows
    return np.moveaxis(towards(*np.meshgrid(azimuths, elevations)), 0, -1)
