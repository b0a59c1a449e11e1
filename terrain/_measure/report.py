"""An analysis as text."""

import math
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from terrain._maths.estimators.intervals import NORMAL_95
from terrain._measure.results import Band, Direction, Findings, Scale, percentiles
from terrain._measure.walks import WADED, Walk

_SHOWN_ORDERS = (-4, -2, -1, 0, 1, 2, 4)


def as_table(analysis: Findings) -> str:
    parts = [f"{analysis.name}: {describe_samples(analysis)}", _statistics(analysis)]
    if analysis.exponent:
        parts += _exponents(analysis)
    if spectrum := analysis.spectrum:
        shown = np.isin(spectrum.orders, _SHOWN_ORDERS)
        rows = [
            ["Multifractal spectrum, order q", *(f"{order:g}" for order in spectrum.orders[shown])],
            ["  exponent", *(f"{value:.3f}" for value in spectrum.exponents[shown])],
            ["  dimension", *(f"{value:.3f}" for value in spectrum.dimensions[shown])],
        ]
        parts.append(_aligned(rows))
    else:
        parts.append("Multifractal spectrum: too flat or too small to measure")
    if analysis.walks:
        parts.append(_walks(analysis.walks))
    return "\n\n".join(parts)


def _walks(walks: Sequence[Walk]) -> str:
    rows = [["Walks between sites (m)", "direct", "on foot", "up", "down"]]
    for walk in walks:
        figures = [f"{metres:.0f}" for metres in (walk.length, walk.ascent, walk.descent) if metres is not None]
        name = f"  {walk.start} to {walk.end}" + " *" * walk.wades
        rows.append([name, f"{walk.distance:.0f}", *(figures or ["cut off", "-", "-"])])
    note = f"\n  * cut off on dry ground; this way wades through up to {WADED:g} m of water"
    return _aligned(rows) + note * any(walk.wades for walk in walks)


def describe_samples(analysis: Findings) -> str:
    text = f"a {analysis.kind} of {' x '.join(map(str, analysis.size))} samples"
    if analysis.cell_size:
        text += f", {' x '.join(dict.fromkeys(f'{metres:.4g}' for metres in analysis.cell_size))} m apart"
    if analysis.sampled < 1:
        text += f"; measured on patches that cover {100 * analysis.sampled:.2g}% of it"
    if analysis.voids:
        text += f"; {100 * analysis.voids:.3g}% are voids, and left out"
    return text


def value_label(analysis: Findings) -> str:
    return "Mass" if analysis.kind == "measure" else "Elevation (m)" if analysis.cell_size else "Value"


def with_error(value: float, error: float) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:.3f}" + ("" if math.isnan(error) else f" +/- {NORMAL_95 * error:.3f}")


def number(value: float) -> str:
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"


def _statistics(analysis: Findings) -> str:
    rows = [["", "min", "5%", "median", "95%", "max", "mean", "deviation"]]
    rows.append([value_label(analysis), *map(number, astuple(analysis.elevation))])
    if analysis.slope:
        rows.append(["Slope (degrees)", *(f"{value:.1f}" for value in astuple(analysis.slope))])
    return _aligned(rows)


def _exponents(analysis: Findings) -> list[str]:
    assert analysis.exponent
    value, error, (shortest, longest) = astuple(analysis.exponent)
    if math.isnan(value):
        return ["Exponent: too flat or too small to measure"]
    summary = f"Exponent at lags {shortest} to {longest}: {with_error(value, error)}"
    summary += f" ({analysis.estimator}, 95% interval; lower is rougher)"
    others = [(name, found) for name, found in analysis.by_estimator.items() if name != analysis.estimator]
    summary += "\nOther estimators: " + ", ".join(f"{name} {with_error(f.value, f.error)}" for name, f in others)
    if analysis.heavy_tails:
        summary += f"\nHeavy tails, of index {analysis.tail_index:.2f}: prefer mean-log to mean-square"
    if local := percentiles(analysis.local_exponents):
        summary += "\nLocal exponents: median {median:.2f}, nine in ten from {p5:.2f} to {p95:.2f}".format(**local)
    cell = math.prod(analysis.cell_size) ** (1 / len(analysis.cell_size)) if analysis.cell_size else None

    def distances(lag: int) -> str:
        return f"{lag} to {2 * lag}" + (f" ({number(lag * cell)} to {number(2 * lag * cell)} m)" if cell else "")

    tables: dict[str, Sequence[tuple[str, Band | Direction | Scale]]] = {
        "By height (measured g)": [(f"{number(band.low)} to {number(band.high)}", band) for band in analysis.by_height],
        "By azimuth (degrees)": [(f"{way.azimuth:.0f}", way) for way in analysis.by_direction],
        "By lag": [(distances(scale.lag), scale) for scale in analysis.by_scale],
    }
    width = max(len(label) + 2 for title, rows in tables.items() for label in (title, *(row[0] for row in rows)))
    return [summary] + [
        "\n".join(
            [f"{title:{width}}  exponent"]
            + [f"  {label:{width}}{with_error(row.exponent, row.error)}" for label, row in rows]
        )
        for title, rows in tables.items()
        if rows
    ]


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(label: str, *cells: str) -> str:
        figures = (cell.rjust(max(width, 6)) for cell, width in zip(cells, widths[1:], strict=True))
        return "  ".join([label.ljust(widths[0]), *figures])

    return "\n".join(line(*row) for row in rows)
