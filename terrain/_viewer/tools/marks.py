"""What a tool draws over the land, and what it does while a button is down."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from terrain._core.grid import Doubles
from terrain._viewer.navigation.orbit import Point
from terrain._viewer.navigation.view import View, rectangle

ACCENT, WHITE = "#ffb547", "#f2f4f7"


class Gesture(NamedTuple):
    move: Callable[[Point, Point], object] | None = None
    """Given where the pointer is, and how far it has just moved."""
    drop: Callable[[], object] | None = None
    click: Callable[[], object] | None = None
    """In place of `drop`, if it never moved."""


class Trace(NamedTuple):
    points: Doubles
    """In the window. NaN breaks the line."""
    colour: str
    faint: bool = False


class Handle(NamedTuple):
    point: Doubles
    radius: float
    colour: str
    label: str = ""
    """Stands above it, or in it if it is one letter."""


Mark = Trace | Handle


def map_edge(view: View) -> Trace:
    """The landscape view hides it."""
    origin = np.array(view.ground.origin)
    return Trace(view.line(rectangle(origin, origin + view.ground.span), hiding=True), WHITE)
