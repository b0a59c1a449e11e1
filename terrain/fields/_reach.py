"""Whether a self-regulating surface shows the range that was asked of it."""

from terrain._core.grid import Grid
from terrain._core.surface import PROBE, Surface, extreme
from terrain._maths.self_regulating.srmbm import warn_if_short

_ROUGHEST_SAFE = 0.5
"""Down to this exponent, summits are broad enough to show at any usual size."""


def warn_of_hidden_summits(surface: Surface, grid: Grid, span: tuple[float, float], roughest: float) -> None:
    """The range is fitted to a very fine probe, so that it holds at every size. Thin spikes can take most of it."""
    if roughest < _ROUGHEST_SAFE:
        low, high = (extreme(surface.heights, grid, sign, looks=(12,)) for sign in (-1, 1))
        cause = (
            f"its roughest points are spikes too thin to show at {4 * PROBE - 3} samples; raise the lowest exponent, "
            'or use srmbm with method "exact"'
        )
        warn_if_short((low, high), span, cause)
