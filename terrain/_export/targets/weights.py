"""The materials' weights as each tool wants them: one to an image, four to an image, or packed into a control map."""

from collections.abc import Callable
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Samples, Window
from terrain._core.layer import Layer
from terrain._core.parallel import for_each
from terrain._core.surface import BLOCK, Reader, evaluate
from terrain._export.targets.rasters import Image
from terrain._maps import map_layer
from terrain._maps.cover.materials import material_names
from terrain._maps.cover.weights import Groups
from terrain._scene.land import Land

_MOST_WEIGHTS_HELD = 8200**2
_held_weights: WeakKeyDictionary[Land, NDArray[np.uint8]] = WeakKeyDictionary()
"""All of a folder's weight maps come from one computation, which goes when its land or tile does."""


def images(land: Land) -> list[Image]:
    names = material_names(land)
    return [Image(f"weight_{name}.png", f"weight of {name}", partial(_weight, names.index(name))) for name in names]


def describe(land: Land) -> str:
    return f"weight_*.png hold the share of {', '.join(material_names(land))}. At every sample they sum to 255."


def splats(groups: Groups) -> list[Image]:
    """The groups' weights four to an image, as red, green, blue and alpha."""
    fours = {first: ", ".join(group[0] for group in groups[first : first + 4]) for first in range(0, len(groups), 4)}
    return [
        Image(f"splat_{first // 4}.png", f"weights of {names}", partial(_splat, groups, first), 4)
        for first, names in fours.items()
    ]


def control() -> Image:
    return Image("control.exr", "Terrain3D control map", _control, as_rgb=True)


def _weight(material: int, land: Land) -> Layer:
    codes = _codes_of(land)
    return _coded(land.window, lambda window: codes(window)[material].astype(np.float32), 1)


def _splat(groups: Groups, first: int, land: Land) -> Layer:
    """Unity wants one sample fewer a side than the heights have, with the outer ones still on the terrain's edges."""
    codes, source = _codes_of(land), land.window
    members = [[material_names(land).index(name) for name in group] for group in groups]
    smaller = source.grid.resampled(source.columns - 1, source.rows - 1)

    def block(part: Window) -> Samples:
        down = np.arange(part.row, part.row + part.rows, dtype=np.float32)[:, None] / (smaller.rows - 1)
        across = np.arange(part.column, part.column + part.columns, dtype=np.float32) / (smaller.columns - 1)
        known = codes(
            Window(source.grid, source.row + part.row, source.column + part.column, part.rows + 1, part.columns + 1)
        )
        known = np.stack([known[group].sum(axis=0, dtype=np.uint8) for group in members])
        between = known[:, :-1] * (1 - down) + known[:, 1:] * down
        four = _summing_to_255(between[..., :-1] * (1 - across) + between[..., 1:] * across)[first : first + 4]
        return np.moveaxis(np.pad(four, ((0, 4 - len(four)), (0, 0), (0, 0))), 0, -1)

    return _coded(smaller.whole, partial(evaluate, block, channels=4), 4)


def _control(land: Land) -> Layer:
    """The two strongest materials and their blend, as Terrain3D packs them into the bits of a float."""
    codes = _codes_of(land)

    def read(window: Window) -> Samples:
        shares = codes(window)
        # A share above the five bits of its material's number, so that sorting carries the number along.
        ranked = np.sort(shares.astype(np.uint16) << 5 | np.arange(len(shares), dtype=np.uint16)[:, None, None], axis=0)
        strongest = ranked[:-3:-1].astype(np.uint32)
        (base, overlay), (most, next_most) = strongest & 31, strongest >> 5
        blend = (510 * next_most // (most + next_most) + 1) // 2
        return (base << 27 | np.where(blend > 0, overlay, base) << 22 | blend << 14).astype(np.uint32).view(np.float32)

    return Layer("control", land.window, read, lambda: (0.0, 1.0), unit="")


def _coded(window: Window, read: Reader, channels: int) -> Layer:
    return Layer("weights", window, read, lambda: (0.0, 255.0), unit="", channels=channels, bits=8)


def _codes_of(land: Land) -> Callable[[Window], NDArray[np.uint8]]:
    """Gives [material, row, column]."""
    shares = map_layer(land, "materials")
    if land.window.count > _MOST_WEIGHTS_HELD:
        return partial(_weight_codes, shares)
    if land not in _held_weights:
        _held_weights[land] = _weight_codes(shares, land.window)
    return lambda window: _held_weights[land][:, *window.within(land.window)]


def _weight_codes(shares: Layer, window: Window) -> NDArray[np.uint8]:
    codes = np.empty((shares.channels, *window.shape), np.uint8)

    def fill(block: Window) -> None:
        codes[:, *block.within(window)] = _summing_to_255(np.moveaxis(shares.read(block), -1, 0))

    for_each(fill, window.blocks(BLOCK // 2, BLOCK))
    return codes


def _summing_to_255(shares: np.ndarray) -> Samples:
    """Rounding the running total along the first axis, not each share, keeps the sum."""
    totals = shares.cumsum(axis=0)
    return np.diff(np.rint(totals * (255 / totals[-1])), axis=0, prepend=np.float32(0))
