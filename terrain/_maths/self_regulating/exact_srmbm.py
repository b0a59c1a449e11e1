"""Self-regulating mBm on an exact field, in one dimension or two."""

from collections.abc import Callable

import numpy as np

from terrain._core.grid import Doubles
from terrain._maths.gaussian.hurst_polynomial import HurstNodes
from terrain._maths.self_regulating.fixed_point import solve
from terrain._maths.self_regulating.srmbm import SelfRegulation, warn_if_short

_PROBED = 1 << 16
_MARGIN = 2e-6
_POLISHING_STEPS = 2
_SCAN_CELLS = 32
_BISECTIONS = 20


def regulated(
    model: SelfRegulation,
    nodes: HurstNodes,
    draw: Callable[[float], np.ndarray],
    trend: Doubles | None,
    whole_field: bool = False,
) -> np.ndarray:
    """Z, in the precision of `draw`. `trend` is the prescribed shape, in units of the random field's relief.

    The rescaling makes Z span its range, or with `whole_field` fits the field at every exponent into that range.
    """
    coefficients = nodes.coefficients(draw)
    first, last = model.exponents(2)

    def limits() -> tuple[float, float]:
        if whole_field:
            slices = (nodes.at(coefficients, hurst) for hurst in model.exponents(_SCAN_CELLS + 1))
            ends = [(values.min(), values.max()) for values in slices]
            return float(np.min(ends)), float(np.max(ends))
        return float(nodes.at(coefficients, first).min()), float(nodes.at(coefficients, last).max())

    if trend is not None:
        low, high = limits()
        coefficients[0] += (high - low) * trend
    low, high = limits()
    flat = coefficients.reshape(len(coefficients), -1)
    probed = flat[:, :: flat.shape[1] // _PROBED + 1].copy()
    # The margin denies the two extreme points a root of their own, which could stand as a needle.
    margin = _MARGIN * (high - low)
    equation = model.equation(nodes.variable, (low - margin, high + margin), [lambda hurst: nodes.at(probed, hurst)])

    def excess(z: Doubles) -> Doubles:
        image = equation.gain * nodes.at(coefficients, model.g(z=z)) + equation.shift
        return equation.centre + equation.radius * image - z

    if nodes.cancels:
        z = _lowest_root(excess, model.span(), coefficients.shape[1:])
    else:
        z = solve(coefficients.astype(np.float32, copy=False), equation)
    cause = "it does not contract over the whole range; narrow hurst or z_range, or try another seed"
    if not whole_field:
        warn_if_short((float(z.min()), float(z.max())), model.span(), cause)
    if coefficients.dtype == np.float32:
        return z
    return _polished(z.astype(np.float64), excess, model.span())


def _lowest_root(excess: Callable[[Doubles], Doubles], span: tuple[float, float], shape: tuple[int, ...]) -> np.ndarray:
    """As `solve` finds it by bracketing, but in double precision."""
    levels, width = np.linspace(*span, _SCAN_CELLS + 1, retstep=True)
    high = np.full(shape, span[1])
    for level in levels[-2::-1]:
        high[excess(np.asarray(level)) < 0] = level
    for halving in range(1, _BISECTIONS):
        middle = np.maximum(high - width / 2**halving, span[0])
        high = np.where(excess(middle) < 0, middle, high)
    return high


def _polished(z: Doubles, excess: Callable[[Doubles], Doubles], span: tuple[float, float]) -> Doubles:
    """Newton's steps in double precision: a long smooth profile's detail is finer than float32 resolves."""
    z = np.clip(z, *span)
    width = span[1] - span[0]
    nudge = np.where(z < span[0] + width / 2, 1e-7, -1e-7) * width
    error = excess(z)
    for _ in range(_POLISHING_STEPS):
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.nan_to_num(error * nudge / (error - excess(z + nudge)))
        # A long step would leave for another root.
        moved = np.clip(z + np.clip(step, -0.01 * width, 0.01 * width), *span)
        moved_error = excess(moved)
        better = np.abs(moved_error) < np.abs(error)
        z, error = np.where(better, moved, z), np.where(better, moved_error, error)
    return z
