"""From a picture's channels to one number a sample."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrain._core.errors import InputError
from terrain._formats.metadata import COLOUR_CHANNELS, RasterMetadata
from terrain._formats.storage import COLOUR_CODES, from_colours

GREY_PIXELS = "grey pixels"
"""A `channel` of our own choosing: the few coloured pixels are voids."""
PLAUSIBLE = (-12000, 22000)
"""From below the deepest trench to above Olympus Mons."""

_LUMA = (0.2126, 0.7152, 0.0722)
_FEW = 0.02
"""The share of a grey picture that may be coloured, as by a label."""
_TINT = 8
"""The most `_spread` of a picture that is only tinted."""


class ColouredError(InputError):
    """The picture is not grey, though `likely_channel` may find heights in it."""


def one_channel(band: NDArray[Any], metadata: RasterMetadata) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The values, and where the picture has none."""
    channels, channel = band.shape[2], metadata.channel
    if channel == "alpha":
        if channels not in (2, 4):
            raise InputError("channel: it has no alpha")
        return band[..., -1], np.zeros(band.shape[:2], np.bool_)
    missing = _transparent(band)
    if metadata.encoding:
        return _decoded(band, missing, metadata)
    if channels < 3:
        return band[..., 0], missing
    if channel == "brightness":
        brightness = band[..., :3] @ _LUMA
        return (brightness if band.dtype.kind == "f" else np.rint(brightness)).astype(band.dtype), missing
    if channel in COLOUR_CHANNELS:
        return band[..., COLOUR_CHANNELS.index(channel)], missing
    coloured = (_spread(band) > 1) & ~missing
    if channel != GREY_PIXELS and coloured.any():
        raise ColouredError(f"is a colour image, not grey heights. {_advice(band, missing)}")
    return band[..., 0], missing | coloured


def likely_channel(bands: Iterable[NDArray[Any]]) -> tuple[str, str] | None:
    """The channel that holds the heights of a picture that is not quite grey, and a notice."""
    count, coloured, widest, used = 0, 0, 0.0, np.zeros(3, np.bool_)
    for band in bands:
        pixels = band[~_transparent(band)]
        spread = _spread(pixels)
        count, coloured = count + len(pixels), coloured + int(np.count_nonzero(spread > 1))
        widest, used = max(widest, spread.max(initial=0)), used | pixels[:, :3].any(axis=0)
    if used.sum() == 1:
        name = COLOUR_CHANNELS[int(used.argmax())]
        return name, f"has nothing but {name}, so that channel was read as the heights"
    if widest <= _TINT:
        return "brightness", "is slightly tinted, so its brightness was read as the heights; or give --channel"
    if coloured <= _FEW * count:
        return GREY_PIXELS, f"is grey but for {coloured} coloured pixels, which were taken for voids; or give --channel"
    return None


def _transparent(band: NDArray[Any]) -> NDArray[np.bool_]:
    return band[..., -1] == 0 if band.shape[2] in (2, 4) else np.zeros(band.shape[:2], np.bool_)


def _decoded(
    band: NDArray[Any], missing: NDArray[np.bool_], metadata: RasterMetadata
) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    assert metadata.encoding
    if band.shape[2] < 3 or band.dtype != np.uint8:
        raise InputError(
            f"is not an 8-bit colour image, so it is not {metadata.encoding}; "
            f"to write that encoding, use --set export.encoding={metadata.encoding}"
        )
    values = from_colours(band, metadata.encoding)
    if metadata.from_sidecar:
        return values, missing
    missing = missing | _black(band)
    if not _is_plausible(values[~missing]):
        raise InputError(f"is not {metadata.encoding}: that gives impossible heights. {_advice(band, missing)}")
    return values, missing


def _black(band: NDArray[Any]) -> NDArray[np.bool_]:
    """Web tiles are black where they have no data."""
    return (band[..., 0] | band[..., 1] | band[..., 2]) == 0


def _spread(pixels: NDArray[Any]) -> NDArray[np.float32]:
    """How far the channels are apart, where 1 is the most that lossy compression and dithering leave."""
    red, green, blue = (pixels[..., channel].astype(np.float32) for channel in range(3))
    slack = np.iinfo(pixels.dtype).max / 100 if pixels.dtype.kind in "iu" else 1e-3 * np.abs(red) + 1e-6
    return np.maximum(np.abs(red - green), np.abs(red - blue)) / slack


def _is_plausible(heights: NDArray[Any]) -> bool:
    return int(np.count_nonzero((heights < PLAUSIBLE[0]) | (heights > PLAUSIBLE[1]))) <= heights.size / 100


def _advice(band: NDArray[Any], missing: NDArray[np.bool_]) -> str:
    for encoding in COLOUR_CODES if band.dtype == np.uint8 else ():
        if _is_plausible(from_colours(band[~(missing | _black(band))], encoding)):
            return f"It looks like a web map's tile: give --encoding {encoding}"
    return (
        "It looks like a photograph or a coloured map, and no --encoding (terrain-rgb, terrarium) fits it; "
        "--channel brightness, red, green or blue reads it all the same"
    )
