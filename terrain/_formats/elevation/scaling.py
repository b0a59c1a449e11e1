"""The metres that a file's stored values stand for."""

import numpy as np

from terrain._core.errors import InputError
from terrain._formats.elevation.elevation_file import ElevationFile
from terrain._formats.metadata import RasterMetadata

ASSUMED_RELIEF = 0.12
"""Of the extent, as for a model with no `elevation`."""
HIGHEST_SUMMIT = 9000
"""Metres."""

_UNITS = {
    1.0: ("m", "metre", "meter", "metres", "meters"),
    0.3048: ("ft", "foot", "feet", "international foot", "international feet"),
    1200 / 3937: ("us ft", "ftus", "ft us", "foot us", "us survey foot", "us survey feet", "survey feet"),
    0.1: ("dm", "decimetre", "decimeter"),
    0.01: ("cm", "centimetre", "centimeter"),
    0.001: ("mm", "millimetre", "millimeter"),
    1000.0: ("km", "kilometre", "kilometer"),
}
_SMALL_SHARE = 0.2
"""Codes that use less of their range than this were probably not stretched over it."""
_AS_METRES = 'the import step\'s unit = "m" (--set step.1.unit=m)'


def scaling_of(file: ElevationFile, low: float, high: float, is_whole: bool, notices: list[str]) -> tuple[float, float]:
    """(scale, offset) from the stored values, which run from `low` to `high`, to metres."""
    metadata = file.metadata
    if metadata.encoding:
        return 1.0, 0.0
    is_float = str(metadata.sample_type).startswith("float")
    is_fraction = is_float and -0.1 <= low <= high <= 1.1 and (low < high or bool(metadata.elevation and not is_whole))
    if metadata.sample_type == "uint8":
        notices.append("has only 8 bits, 256 levels of height, so gentle slopes will show terraces")
    elevation = metadata.elevation
    if is_shades(metadata) and not (elevation or metadata.scaling or (metadata.unit and not metadata.from_sidecar)):
        elevation = 0.0, float(f"{ASSUMED_RELIEF * file.grid.extent:.3g}")
        notice = f"states no heights, so black to white was taken as 0 to {elevation[1]:g} m; give --elevation"
        if metadata.sample_type == "uint16" and high < HIGHEST_SUMMIT:
            notice += f", or, if its codes of {low:g} to {high:g} are metres, {_AS_METRES}"
        notices.append(notice)
    if elevation:
        used = low, high
        if not is_float:
            low, high = float(np.iinfo(str(metadata.sample_type)).min), float(np.iinfo(str(metadata.sample_type)).max)
        elif is_fraction:
            low, high = 0.0, 1.0
        elif not is_whole:
            raise InputError(
                "elevation: fits floats beyond 0 to 1 to their own extremes, so they cannot be cut or joined"
            )
        else:
            notices.append(f"holds floats beyond 0 to 1, so the elevation was given to its own {low:g} and {high:g}")
        scale = (elevation[1] - elevation[0]) / (high - low) if high > low else 0.0
        unit = _metres_per_unit(metadata, notices) if metadata.unit else 1.0
        if file.stated.elevation and not is_float and used[1] - used[0] < _SMALL_SHARE * (high - low):
            lowest, highest = (elevation[0] + scale * (code - low) for code in used)
            advice = f"{_AS_METRES} in place of --elevation" if is_shades(metadata) else "no --elevation"
            notices.append(
                f"the elevation is that of the codes {low:.0f} to {high:.0f}, and it holds only {used[0]:.0f} to "
                f"{used[1]:.0f}, which become {lowest:.6g} to {highest:.6g} m"
                + (f"; if they are metres, give {advice}" if used[1] < HIGHEST_SUMMIT else "")
            )
        return scale * unit, (elevation[0] - scale * low) * unit
    if not metadata.scaling and not metadata.unit and (is_fraction or metadata.is_picture):
        notices.append(f"states no unit, so its values, {low:g} to {high:g}, were read as metres; or give --elevation")
    scale, offset = metadata.scaling or (1.0, 0.0)
    unit = _metres_per_unit(metadata, notices)
    return scale * unit, offset * unit


def _metres_per_unit(metadata: RasterMetadata, notices: list[str]) -> float:
    advice = 'so metres were assumed; for feet, give the import step unit = "ft" (--set step.1.unit=ft)'
    if metadata.unit:
        name = metadata.unit.lower().replace("_", " ").replace("-", " ").strip()
        if metres := next((metres for metres, names in _UNITS.items() if name in names), None):
            return metres
        notices.append(f"its unit, {metadata.unit!r:.40}, is not a known length, {advice}")
    elif metadata.crs:
        from terrain._formats.georeferencing.crs import is_in_feet

        if is_in_feet(metadata.crs):
            notices.append(f"its CRS is in feet but its heights state no unit, {advice}; outputs will state metres")
    return 1.0


def is_shades(metadata: RasterMetadata) -> bool:
    """Sixteen bits with a position are how a GIS writes whole metres."""
    return bool(metadata.is_picture) and not (metadata.transform and metadata.sample_type == "uint16")
