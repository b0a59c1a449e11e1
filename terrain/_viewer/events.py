"""What the user does, and what the viewer says back."""

import time
from collections.abc import Callable
from typing import NamedTuple

from terrain._viewer.navigation.orbit import Point

_NOTICE_SECONDS = 5


class Event(NamedTuple):
    kind: str
    point: Point = (0, 0)
    key: str = ""
    shift: bool = False
    control: bool = False
    notches: float = 0
    """Of a scroll: how far to zoom in."""
    letter: str = ""
    """What the key types."""


class Gesture(NamedTuple):
    """What the pointer does while a button is down."""

    move: Callable[[Point, Point], object] | None = None
    """Given where it is, and how far it has just moved."""
    drop: Callable[[], object] | None = None
    click: Callable[[], object] | None = None
    """In place of `drop`, if it never moved."""


class StatusMessages:
    """The latest message, for a few seconds. Any thread may set it."""

    def __init__(self) -> None:
        self._latest = "", False, 0.0

    def show(self, words: str, alarming: bool = False) -> None:
        self._latest = words, alarming, time.monotonic() + _NOTICE_SECONDS * (1 + alarming)

    def report(self, words: str) -> None:
        """On the terminal too, where the names of files can be copied."""
        self.show(words)
        print(words, flush=True)

    def current(self) -> tuple[str, bool] | None:
        words, alarming, until = self._latest
        return (words, alarming) if time.monotonic() < until else None


def explained(error: Exception) -> str:
    return str(error) or type(error).__name__
