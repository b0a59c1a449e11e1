"""Notices about heights that can be read, but are unlikely to be the ground. Each names the key to set."""

import numpy as np

from terrain._core.grid import Samples
from terrain._formats.elevation.colours import PLAUSIBLE
from terrain._formats.elevation.scaling import HIGHEST_SUMMIT, is_shades
from terrain._formats.metadata import RasterMetadata

_LOWEST_SHORE = -450
"""Metres. The Dead Sea's lies above it."""
_CLIFF = 100
"""Metres, at least, between a flat border that marks voids and all other ground."""


def holds_plain_heights(metadata: RasterMetadata) -> bool:
    """Whether the values were taken as they stand, with nobody to vouch for them."""
    return not (metadata.from_sidecar or metadata.elevation or is_shades(metadata))


def is_on_earth(metadata: RasterMetadata) -> bool:
    return bool(metadata.crs and (metadata.crs.startswith("EPSG") or "6378" in metadata.crs))


def plausibility_notice(
    heights: Samples, metadata: RasterMetadata, stated: RasterMetadata, sea_level: float | None
) -> str | None:
    """`heights` are an overview of the land, with NaN for voids."""
    known = heights[~np.isnan(heights)]
    if not holds_plain_heights(metadata) or not known.size:
        return None
    low, high = np.quantile(known, (0.01, 0.99))
    if stated.nodata is None and (border := _border(heights, known)) is not None and border != sea_level:
        return (
            f"its border is flat at {border:g} m, far from all other ground; if that marks voids, "
            f"give the import step nodata = {border:g} (--set step.1.nodata={border:g})"
        )
    if high > (HIGHEST_SUMMIT if is_on_earth(metadata) else PLAUSIBLE[1]) and not (stated.unit or metadata.encoding):
        return (
            f"its heights reach {known.max():.0f} m, above any summit; if they are stretched codes give --elevation, "
            "and if they are feet, the import step's unit"
        )
    if sea_level is None and is_on_earth(metadata) and (low < _LOWEST_SHORE or np.mean(known < -10) > 0.2):
        return (
            f"{np.mean(known < 0):.0%} of it lies below 0 m, down to {known.min():.0f} m; "
            "if that is under the sea, give water.level = 0 (--set water.level=0)"
        )
    return None


def _border(heights: Samples, known: Samples) -> float | None:
    """An extreme that much of the map's edge has, with nothing near it."""
    edge = np.concatenate([heights[0], heights[-1], heights[:, 0], heights[:, -1]])
    for value in (known.min(), known.max()):
        if np.mean(edge == value) > 0.05 and (rest := known[known != value]).size:
            # A plain between steps, as in a drawn map, has few heights beside it.
            is_ground = np.unique(rest[:: max(rest.size // 999, 1)]).size > 16
            if is_ground and np.abs(rest - value).min() > max(_CLIFF, 0.1 * np.ptp(rest)):
                return float(value)
    return None
