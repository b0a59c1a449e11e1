"""The section line that the user drags."""

from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles, Samples
from terrain._measure.section import sampling
from terrain._measure.section.line import Line
from terrain._scene.land import Land
from terrain._viewer.navigation.orbit import Ground, Point
from terrain._viewer.navigation.view import View
from terrain._viewer.tools.marks import ACCENT, Handle, Mark, Trace

_HANDLE = 10
_STEPS = 600
_SHORTEST = 1e-3
"""As a part of the map's width."""


class SectionProfile(NamedTuple):
    distance: Doubles
    ground: Samples
    depth: Samples
    ends: Doubles


class SectionTool:
    def __init__(self) -> None:
        self.ends: Doubles | None = None
        """A and B, in metres east and north; None while there is no section."""
        self._held = np.zeros(2, bool)
        self._grip = np.zeros((2, 2))
        self._profile: tuple[object, SectionProfile] | None = None

    @property
    def state(self) -> object:
        return None if self.ends is None else self.ends.tobytes()

    def place(self, view: View) -> None:
        """Lay the line across what is in view, or failing that across the map."""
        ground, _, (width, height) = view
        for down in (0.58, 0.68, 0.5):
            for inset in (0.25, 0.35, 0.45):
                found = [view.spot((across * width, down * height)) for across in (inset, 1 - inset)]
                if all(end is not None for end in found) and self._accept(np.array(found), ground):
                    return
        self.ends = np.array([(0.1, 0.5), (0.9, 0.5)]) * ground.span

    def begin(self, spot: Doubles) -> None:
        """Start a new line, whose B follows the pointer."""
        self._held, self._grip = np.array([False, True]), np.array([spot, (0, 0)])

    def grab(self, point: Point, view: View) -> bool:
        """Take hold of the end or the line under the pointer."""
        if self.ends is None:
            return False
        spot, line = view.spot(point), view.line(self.ends + view.ground.origin)
        away = np.nan_to_num(np.hypot(*(line - point).T), nan=np.inf)
        if min(away[0], away[-1]) < 1.6 * _HANDLE:
            self._held = np.arange(2) == away[[0, -1]].argmin()
            self._grip = np.where(self._held[:, None], 0, self.ends)
            return True
        if away.min() < 0.8 * _HANDLE and spot is not None:
            self._held, self._grip = np.ones(2, bool), self.ends - spot
            return True
        return False

    def drag(self, spot: Doubles, ground: Ground) -> None:
        """Held ends keep their offset from the pointer, and stop at the map's edge."""
        offsets = self._grip[self._held]
        spot = np.clip(spot, -offsets.min(axis=0), ground.span - offsets.max(axis=0))
        self._accept(np.clip(self._grip + self._held[:, None] * spot, 0, ground.span), ground)

    def profile(self, land: Land, ground: Ground) -> SectionProfile | None:
        """The same object for as long as it holds."""
        if self.ends is not None and (self.ends > np.multiply(ground.span, 1 + 1e-9)).any():
            # The map has shrunk from under it.
            self.ends = None
        if self.ends is None:
            self._profile = None
            return None
        if not self._profile or self._profile[0] != (land, self.state):
            line = Line.through(land.window, self.ends, float(np.hypot(*(self.ends[1] - self.ends[0]))) / _STEPS)
            heights, depth = sampling.along(line, land.heights), sampling.water(land, line)
            self._profile = (land, self.state), SectionProfile(line.distance, heights, depth, self.ends + ground.origin)
        return self._profile[1]

    def marks(self, view: View) -> list[Mark]:
        if self.ends is None:
            return []
        ends = self.ends + view.ground.origin
        handles = (Handle(point, _HANDLE, ACCENT, letter) for point, letter in zip(view.seen(ends), "AB", strict=True))
        return [Trace(view.line(ends), ACCENT, faint=True), Trace(view.line(ends, hiding=True), ACCENT), *handles]

    def _accept(self, ends: Doubles, ground: Ground) -> bool:
        long_enough = bool(np.hypot(*(ends[1] - ends[0])) > _SHORTEST * max(ground.span))
        if long_enough:
            self.ends = ends
        return long_enough
