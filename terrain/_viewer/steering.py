"""The camera, in orbit, on foot or in flight."""

import math
import time

import numpy as np

from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._landforms.constraints import Road
from terrain._render.draw_data import GroundSurface
from terrain._viewer.background.scene_builder import Built
from terrain._viewer.navigation import first_person
from terrain._viewer.navigation.orbit import Orbit, Point

ORBIT, WALK, FLY = "orbit", "walk", "fly"

_ARROWS = {"left": (30, 0), "right": (-30, 0), "up": (0, 20), "down": (0, -20)}
_TAP = 0.15
"""The seconds that a key counts for, if it goes down and up between two frames."""
_LONGEST_FRAME = 0.5
_RUNNING = 4


class Steering:
    def __init__(self) -> None:
        self.orbit: Orbit
        self.mode = ORBIT
        self.moved = False
        """Whether the user has left the scene's own camera."""
        self.running = False
        self._built: Built
        self._ground: GroundSurface
        self._left: Orbit | None = None
        """The orbit to return to."""
        self._held: set[str] = set()
        self._fresh: set[str] = set()
        """The held keys that no frame has counted yet."""
        self._pace, self._clock = 1.0, 0.0

    @property
    def under_way(self) -> bool:
        return bool(self._held)

    @property
    def clearance(self) -> float:
        return first_person.clearance(self.orbit, self._ground)

    def stand_on(self, built: Built, ground: GroundSurface, framing: bool = False) -> None:
        self._built, self._ground = built, ground
        if framing:
            self.reset()
        elif self.mode == ORBIT:
            self.orbit = self.orbit.above(built.ground)
        else:
            self.orbit = first_person.settled(self.orbit, ground, self.mode == WALK)

    def reset(self) -> None:
        self.orbit, self.mode, self.moved, self._left = self._built.orbit, ORBIT, False, None
        if self._built.request.scene.render.eye is not None:
            self.orbit, self.mode = first_person.aloft(self.orbit), WALK

    def walk(self, spot: Doubles) -> None:
        """From here, facing as before; on a road, facing along it."""
        self._take_off(WALK)
        ground = self._ground
        self.orbit = first_person.standing(ground, spot, self.orbit.azimuth + math.pi)
        self.orbit = first_person.along_road(self.orbit, ground, self._roads(), 0) or self.orbit

    def fly(self) -> None:
        self._take_off(FLY)
        self.orbit = first_person.aloft(self.orbit)

    def circle(self) -> None:
        if self.mode != ORBIT:
            eye, size = self.orbit.eye, max(self._built.ground.span)
            behind = Orbit((eye[0], eye[1], eye[2]), size / 2, self.orbit.azimuth, 0.5, 32)
            self.orbit = ((self.mode == FLY and self.aimed()) or self._left or behind).above(self._built.ground)
            self.mode, self._left = ORBIT, None
            self._held.clear()

    def aimed(self) -> Orbit | None:
        """A flier's view, as an orbit around the ground that it looks at."""
        eye, ground = self.orbit.eye, self._built.ground
        spot = ground.hit(eye, self.orbit.target - eye)
        return None if spot is None else Orbit.between(eye, ground.draped(spot[None])[0], self.orbit.field_of_view)

    def turn(self, point: Point, shift: Point) -> None:
        if self.mode == ORBIT:
            self._move(self.orbit.turned(shift))
        else:
            self.orbit, self.moved = first_person.looked(self.orbit, shift), True

    def pan(self, window: Point, point: Point, shift: Point) -> None:
        if self.mode == ORBIT:
            self._move(self.orbit.panned(shift, window, self._built.ground))
        else:
            self.turn(point, shift)

    def zoom(self, notches: float, spot: Doubles | None = None) -> None:
        """Towards this spot, or else the middle of the view. Off the orbit, it sets the pace."""
        if self.mode == ORBIT:
            self._move(self.orbit.zoomed(notches, self._built.ground, spot))
        else:
            self._pace = float(np.clip(self._pace * 1.25**notches, 0.2, 20))

    def takes(self, key: str) -> bool:
        return key in (_ARROWS if self.mode == ORBIT else first_person.KEYS)

    def press(self, key: str) -> None:
        if self.mode == ORBIT:
            self._move(self.orbit.turned(_ARROWS[key]))
        elif key not in self._held:
            self._held.add(key)
            self._fresh.add(key)

    def lift(self, key: str | None = None) -> None:
        """Without a key, all of them."""
        self._held -= {key} if key else self._held
        if key in self._fresh:
            self._fresh.remove(key)
            self._travel({key}, _TAP)

    def advance(self) -> None:
        """Call for every frame."""
        now = time.monotonic()
        seconds, self._clock = min(now - self._clock, _LONGEST_FRAME), now
        self._fresh.clear()
        self._travel(self._held, seconds)

    def _travel(self, keys: set[str], seconds: float) -> None:
        if not keys or self.mode == ORBIT:
            return
        ground, haste, self.moved = self._ground, self._pace * (_RUNNING if self.running else 1), True
        if self.mode == WALK and "space" in keys:
            if not (further := first_person.along_road(self.orbit, ground, self._roads(), seconds, haste)):
                raise InputError("There is no road near enough to follow")
            self.orbit = further
        else:
            self.orbit = first_person.advanced(self.orbit, ground, self.mode == WALK, keys, seconds, haste)

    def _roads(self) -> list[Doubles]:
        return [road.points[:, :2] - self._built.ground.origin for road in self._built.stages[-1].found(Road)]

    def _take_off(self, mode: str) -> None:
        self._left = self.orbit if self.mode == ORBIT else self._left
        self.mode, self.moved, self._pace = mode, True, 1

    def _move(self, orbit: Orbit) -> None:
        self.orbit, self.moved = orbit.above(self._built.ground), True
