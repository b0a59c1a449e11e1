"""A fitted scene as a commented file, with the figures that it was matched on."""

import json
import math
import textwrap
from typing import Any

from terrain._core.files.checksum_comment import sealed
from terrain._core.files.text import printable
from terrain._fit.traits import Traits

Comparison = dict[str, tuple[float, float]]

_LAG_RANGES = ((1, 4), (4, 16), (16, 64))
_BAND_NAMES = ("lowest", "second", "middle", "fourth", "highest")
_COMMENT_COLUMN = 26
_WIDTH = 110
_COMMENTS = {
    "seed": "each seed is another landscape of this kind",
    "size": "samples a side, or [columns, rows]",
    "extent": "metres from the first column to the last",
    "g": "exponent from the lowest ground (z = 0) to the highest (z = 1); lower is rougher",
    "z_range": "makes z the share of the relief",
    "wavelength": "metres across the largest landform",
    "elevation": "metres of the lowest and highest point",
    "shape": "the regional slope and dome; x runs east and y north, from 0 to 1",
    "mix": "the shape's relief as a multiple of the landforms'",
    "by": "gives every seed the same share of lowland and upland",
    "curve": "[share of the map that lies lower, share of the relief]",
    "strength": "how far erosion has gone",
    "valley_spacing": "metres between side valleys",
    "talus": "degrees; steepens or eases the hillsides",
    "rock_variation": "0 is uniform rock",
    "glaciers": "0 leaves valleys V-shaped; more widens them",
    "rounding": "metres over which crests are rounded off",
    "sediment": "how much settles in floors and fans",
    "resolution": "the simulation grid, which the numbers above were fitted on",
    "lakes": "the curve below would tilt their water",
    "level": "metres of the sea",
}


def compared(original: Traits, fitted: Traits) -> Comparison:
    """The figures that could be measured on both."""

    def figures(traits: Traits) -> dict[str, float]:
        return {
            "median height, m": traits.median_height,
            "median slope, degrees": float(traits.slopes[1]),
            "steepest tenth, degrees": float(traits.slopes[2]),
            **{f"exponent, lags {near} to {far}": traits.exponent(near, far) for near, far in _LAG_RANGES},
            **{f"exponent, {name} fifth": float(h) for name, h in zip(_BAND_NAMES, traits.by_height, strict=True)},
        }

    found = figures(fitted)
    return {
        name: (value, found[name]) for name, value in figures(original).items() if math.isfinite(value + found[name])
    }


def comparison_table(comparison: Comparison) -> str:
    lines = [f"{'':26}{'original':>10}{'scene':>10}"]
    for name, values in comparison.items():
        decimals = 2 if name.startswith("exponent") else 1
        lines.append(f"{name:26}" + "".join(f"{value:10.{decimals}f}" for value in values))
    return "\n".join(lines)


def as_toml(scene: dict[str, Any], name: str, comparison: Comparison) -> str:
    lines = [
        f"# Landscapes like {printable(name)}, fitted by `terrain fit`.",
        "#",
        textwrap.indent(comparison_table(comparison), "# "),
        "",
    ]
    for key, value in scene.items():
        if not isinstance(value, dict | list):
            lines += _assignment(key, value)
        for table in value if isinstance(value, list) else [value] if isinstance(value, dict) else []:
            lines += ["", f"[[{key}]]" if isinstance(value, list) else f"[{key}]"]
            lines += [line for pair in table.items() for line in _assignment(*pair)]
    return sealed("\n".join(lines))


def _assignment(key: str, value: Any) -> list[str]:
    """These numbers, lists and formulas are spelt alike in JSON and TOML."""
    line, comment = f"{key} = {json.dumps(value)}", _COMMENTS.get(key)
    if not comment:
        return [line]
    beside = f"{line + ' ':{_COMMENT_COLUMN}}# {comment}"
    return [beside] if len(line) < _COMMENT_COLUMN and len(beside) <= _WIDTH else [f"# {comment}", line]
