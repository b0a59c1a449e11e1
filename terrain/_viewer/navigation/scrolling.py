"""How far scrolling zooms.

VTK reports a scroll's direction and not its length. A wheel sends an event for each notch and a trackpad up to 120 a
second, so only the clock can tell them apart.
"""

import sys

_NOTCHES_PER_SECOND = 8
# On a Mac the lightest touch sends an event, so a single one must not jump.
_LONE_EVENT = 0.3 if sys.platform == "darwin" else 1.0


class Scrolling:
    def __init__(self, now: float, lone_event: float = _LONE_EVENT) -> None:
        self._lone_event = lone_event
        self._allowed = lone_event
        self._asked = now

    def notches(self, events: int, now: float) -> float:
        """The worth of the `events` (negative for backward) since the last call. Call it for every frame."""
        earned, self._asked = (now - self._asked) * _NOTCHES_PER_SECOND, now
        self._allowed = min(self._allowed + earned, max(earned, self._lone_event))
        spent = min(abs(events) * self._lone_event, self._allowed)
        self._allowed -= spent
        return spent if events > 0 else -spent
