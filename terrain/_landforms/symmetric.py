"""What one step made of a symmetric land, made symmetric again."""

from abc import abstractmethod
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from terrain._core.changes import Box, box_of, overlap, part_within, spare_metres, widened
from terrain._core.grid import Samples, Window
from terrain._core.surface import Surface
from terrain._core.symmetry import Move, Symmetry, summed
from terrain._core.window_cache import recent, remember_recent
from terrain._landforms import constraints
from terrain._landforms.shapes import Polygon, Several, Shape, Strip

_HEIGHTS, _FOOTPRINT = "heights", "footprint"


class _Symmetric(Surface):
    below: Surface

    def __init__(self, shaped: Surface, before: Surface, symmetry: Symmetry) -> None:
        self.below, self._before, self._symmetry = shaped, before, symmetry
        self._features = _with_images(shaped, before, symmetry)
        self._token = object()

    @abstractmethod
    def _joined(self, name: str, window: Window) -> Samples | None: ...

    def heights(self, window: Window) -> Samples:
        heights = self._values(_HEIGHTS, window)
        assert heights is not None
        return heights

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._values(name, window)

    def footprint(self, window: Window) -> Samples | None:
        return self._values(_FOOTPRINT, window)

    def features(self) -> tuple[object, ...]:
        return self._features

    def _values(self, name: str, window: Window) -> Samples | None:
        # The next step reads every image of its window. Computing each would double the work with every step.
        for move in self._symmetry.moves:
            image = move.window(window)
            for held, values in recent((self._token, name, image.grid)):
                if held.contains(image):
                    return None if values is None else move.inverse.array(values[image.within(held)]).copy()
        values = self._joined(name, window)
        remember_recent((self._token, name, window.grid), window, values)
        return values


class Repeated(_Symmetric):
    """The sector is repeated, and fades into its images over `seam` metres on each side of their borders."""

    def __init__(self, shaped: Surface, before: Surface, symmetry: Symmetry, seam: float) -> None:
        super().__init__(shaped, before, symmetry)
        self._seam = seam

    def _joined(self, name: str, window: Window) -> Samples | None:
        if name != _HEIGHTS and _read(self.below, name, Window(window.grid, 0, 0, 1, 1)) is None:
            return None
        read: Any = partial(_read, self.below, name)
        return self._symmetry.repeated(read, window, self._seam)


class Copied(_Symmetric):
    """What the step changed within a box, wherever that lies, is done at each of its images too."""

    def __init__(self, shaped: Surface, before: Surface, symmetry: Symmetry, box: Box | None, exact: bool) -> None:
        """An `exact` footprint, such as a lake's water or a site, overrules the banks of a copy that reach it."""
        super().__init__(shaped, before, symmetry)
        self._box, self._exact = box, exact

    def _joined(self, name: str, window: Window) -> Samples | None:
        before = None if name == _FOOTPRINT else _read(self._before, name, window)
        if before is None:
            if _read(self.below, name, Window(window.grid, 0, 0, 1, 1)) is None:
                return None
            before = np.zeros(window.shape, np.float32)
        around = widened(box_of(window), spare_metres(window))
        if self._box and not any(overlap(self._symmetry.box(move, self._box), around) for move in self._symmetry.moves):
            return before
        copies = self._copies(name, window, before)
        if name != _HEIGHTS:
            least, most = np.minimum.reduce(copies), np.maximum.reduce(copies)
            return np.asarray(np.where(most > before, most, least), np.float32)
        weights = [np.square(copy - before, dtype=np.float64) for copy in copies]
        total = summed(weights)
        weights = [np.divide(weight, total, out=np.ones(window.shape), where=total > 0) for weight in weights]
        if self._exact:
            inside = self._copies(_FOOTPRINT, window, np.zeros(window.shape, np.float32))
            free = 1 - np.maximum.reduce(inside)
            weights = [own + free * weight for own, weight in zip(inside, weights, strict=True)]
        mean = summed([weight * copy for weight, copy in zip(weights, copies, strict=True)]) / summed(weights)
        return np.asarray(mean, np.float32)

    def _copies(self, name: str, window: Window, before: Samples) -> list[Samples]:
        read: Any = partial(_read, self.below, name)
        copies = [before.copy() for _ in self._symmetry.moves]
        for move, copy in zip(self._symmetry.moves, copies, strict=True):
            image = move.window(window)
            if part := part_within(image, widened(self._box, spare_metres(window))) if self._box else image:
                move.array(copy)[part.within(image)] = read(part)
        return copies


def _read(surface: Surface, name: str, window: Window) -> Samples | None:
    if name == _HEIGHTS:
        return surface.heights(window)
    return surface.footprint(window) if name == _FOOTPRINT else surface.by_product(name, window)


def _with_images(shaped: Surface, before: Surface, symmetry: Symmetry) -> tuple[object, ...]:
    """The features, and the images of those that the step added."""
    old, features = {id(feature) for feature in before.features()}, list(shaped.features())
    for feature in [feature for feature in features if id(feature) not in old]:
        for image in filter(None, (_image(feature, symmetry, move) for move in symmetry.moves[1:])):
            if isinstance(image, constraints.Course):
                # A lake has regraded a valley, whose image is there already.
                features = [other for other in features if not _same_line(image, other)]
            features.append(image)
    return tuple(features) if symmetry in before.found(Symmetry) else (symmetry, *features)


def _same_line(course: constraints.Course, other: object) -> bool:
    if not (isinstance(other, constraints.Course) and other.points.shape == course.points.shape):
        return False
    return np.allclose(other.points[:, :2], course.points[:, :2])


def _image(feature: object, symmetry: Symmetry, move: Move) -> object:
    match feature:
        case constraints.Summits() | constraints.Course() | constraints.Road():
            return replace(feature, points=symmetry.points(move, feature.points))
        case constraints.Basin():
            return replace(feature, shore=image_of(feature.shore, symmetry, move))
        case constraints.Site():
            return replace(feature, shape=image_of(feature.shape, symmetry, move))
        case constraints.Edit():
            return replace(feature, box=symmetry.box(move, feature.box))
    return None


def image_of(shape: Shape, symmetry: Symmetry, move: Move) -> Shape:
    if isinstance(shape, Strip):
        return Strip(symmetry.points(move, shape.points), shape.radius)
    if isinstance(shape, Polygon):
        return Polygon(tuple(symmetry.points(move, ring) for ring in shape.rings))
    assert isinstance(shape, Several)
    return Several(tuple(image_of(part, symmetry, move) for part in shape.parts))
