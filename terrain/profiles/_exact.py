"""Exact fBm on [0, 1] over a range of exponents, for `mbm` and `srmbm`."""

from collections.abc import Callable
from functools import partial

from terrain._core.grid import Doubles
from terrain._core.memory import require_memory
from terrain._maths.gaussian.coupling import Coupled
from terrain._maths.gaussian.fractional_noise import circulant_fbm
from terrain._maths.gaussian.harmonizable import SampleBox
from terrain._maths.gaussian.hurst_polynomial import HurstNodes
from terrain._maths.gaussian.well_balanced import WellBalanced


def line(size: int) -> SampleBox:
    return SampleBox((1, size), (0.0, 1.0))


def draws(model: Coupled, exponents: Doubles, size: int, seed: int) -> tuple[HurstNodes, Callable[[float], Doubles]]:
    if model.is_well_balanced:
        field = WellBalanced(line(size))
        nodes = field.nodes(exponents)
        draw = field.draws(nodes, seed)
        return nodes, lambda hurst: draw(hurst)[0]
    nodes = HurstNodes(exponents, 1 / (size - 1))
    require_memory(12.0 * (len(nodes) + 10) * size, f"size {size}")
    return nodes, partial(circulant_fbm, size=size, seed=seed)
