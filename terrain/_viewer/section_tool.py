"""The section line that the user drags."""

import numpy as np

from terrain._core.grid import Doubles
from terrain._measure.section import sampling
from terrain._measure.section.line import Line
from terrain._scene.land import Land
from terrain._viewer.navigation.orbit import Ground, Orbit
from terrain._viewer.widgets.cards import Point
from terrain._viewer.widgets.section_cards import HANDLE, SectionProfile, Trace

_STEPS = 600
_SHORTEST = 1e-3
"""As a part of the map's width."""


class SectionTool:
    def __init__(self) -> None:
        self.ends: Doubles | None = None
        """A and B, in metres east and north; None while there is no section."""
        self._held = np.zeros(2, bool)
        self._grip = np.zeros((2, 2))
        self._profile: tuple[object, SectionProfile] | None = None
        self._trace: tuple[object, Trace] | None = None

    def place(self, ground: Ground, orbit: Orbit, window: Point) -> None:
        """Lay the line across what is in view, or failing that across the map."""
        for down in (0.58, 0.68, 0.5):
            for inset in (0.25, 0.35, 0.45):
                rays = [orbit.ray((across * window[0], down * window[1]), window) for across in (inset, 1 - inset)]
                found = [ground.hit(orbit.eye, ray) for ray in rays]
                if all(end is not None for end in found) and self._accept(np.array(found), ground):
                    return
        self.ends = np.array([(0.1, 0.5), (0.9, 0.5)]) * ground.span

    def begin(self, spot: Doubles) -> None:
        """Start a new line, whose B follows the pointer."""
        self._held, self._grip = np.array([False, True]), np.array([spot, (0, 0)])

    def grab(self, point: Point, spot: Doubles | None) -> bool:
        """Take hold of the end or the line under the pointer, which is over the ground at `spot`."""
        if self.ends is None or self._trace is None:
            return False
        away = np.nan_to_num(np.hypot(*(self._trace[1].points - point).T), nan=np.inf)
        if min(away[0], away[-1]) < 1.6 * HANDLE:
            self._held = np.arange(2) == away[[0, -1]].argmin()
            self._grip = np.where(self._held[:, None], 0, self.ends)
            return True
        if away.min() < 0.8 * HANDLE and spot is not None:
            self._held, self._grip = np.ones(2, bool), self.ends - spot
            return True
        return False

    def drag(self, spot: Doubles, ground: Ground) -> None:
        """Held ends keep their offset from the pointer, and stop at the map's edge."""
        offsets = self._grip[self._held]
        spot = np.clip(spot, -offsets.min(axis=0), ground.span - offsets.max(axis=0))
        self._accept(np.clip(self._grip + self._held[:, None] * spot, 0, ground.span), ground)

    def cards(self, land: Land, ground: Ground, orbit: Orbit, window: Point) -> list[Trace | SectionProfile]:
        if self.ends is not None and (self.ends > np.multiply(ground.span, 1 + 1e-9)).any():
            # The map has shrunk from under it.
            self.ends = None
        if self.ends is None:
            return []
        cut = land, self.ends.tobytes()
        if not self._profile or self._profile[0] != cut:
            line = Line.through(land.window, self.ends, float(np.hypot(*(self.ends[1] - self.ends[0]))) / _STEPS)
            heights, depth = sampling.along(line, land.heights), sampling.water(land, line)
            self._profile = cut, SectionProfile(line.distance, heights, depth, self.ends)
        if not self._trace or self._trace[0] != (cut, ground, orbit, window):
            points = ground.draped(np.linspace(self.ends[0], self.ends[1], _STEPS))
            trace = Trace(orbit.project(points, window), ground.hides(points, orbit.eye), window)
            self._trace = (cut, ground, orbit, window), trace
        return [self._trace[1], self._profile[1]]

    def _accept(self, ends: Doubles, ground: Ground) -> bool:
        long_enough = bool(np.hypot(*(ends[1] - ends[0])) > _SHORTEST * max(ground.span))
        if long_enough:
            self.ends = ends
        return long_enough
