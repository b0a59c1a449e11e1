"""`fbm`, `mbm` and `srmbm` on the exact field. Imported only when asked for, because SciPy is slow to load."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from terrain._core.grid import Doubles, Grid
from terrain._core.progress import Task
from terrain._maths.gaussian.conditioning import Known, conditioned, of_fbm
from terrain._maths.gaussian.embedding import Precision, SteinEmbedding
from terrain._maths.gaussian.harmonizable import SampleBox
from terrain._maths.gaussian.hurst_polynomial import HurstNodes
from terrain._maths.gaussian.well_balanced import WellBalanced
from terrain._maths.self_regulating.exact_srmbm import regulated
from terrain._maths.self_regulating.srmbm import SelfRegulation


def check(grid: Grid, exponents: ArrayLike, well_balanced: bool = False, precision: Precision = np.float32) -> None:
    if well_balanced:
        field = WellBalanced(SampleBox.of(grid))
        field.require_memory(len(field.nodes(exponents)))
        return
    embedding = SteinEmbedding(grid, precision)
    count = len(HurstNodes(exponents, embedding.finest))
    embedding.require_memory(count if count == 1 else count + 8)


def fbm(grid: Grid, hurst: float, through: Known | None, seed: int, precision: Precision) -> np.ndarray:
    with Task("Drawing the field"):
        values = SteinEmbedding(grid, precision).draw(hurst, seed)
    if not through:
        return values
    return conditioned(values[::-1], through, of_fbm(hurst, SampleBox.of(grid).steps))[::-1]


def mbm(
    grid: Grid, hurst: Doubles, well_balanced: bool, through: Known | None, seed: int, precision: Precision
) -> np.ndarray:
    if well_balanced:
        return WellBalanced(SampleBox.of(grid)).mbm(hurst[::-1], seed, through)[::-1]
    nodes, draw = _draws(grid, hurst, False, seed, precision)
    return nodes.at(nodes.coefficients(draw), hurst)


def srmbm(
    grid: Grid, model: SelfRegulation, well_balanced: bool, trend: Doubles | None, seed: int, precision: Precision
) -> np.ndarray:
    return regulated(model, *_draws(grid, model.exponents(), well_balanced, seed, precision), trend)


def _draws(
    grid: Grid, exponents: Doubles, well_balanced: bool, seed: int, precision: Precision
) -> tuple[HurstNodes, Callable[[float], np.ndarray]]:
    if well_balanced:
        field = WellBalanced(SampleBox.of(grid))
        nodes = field.nodes(exponents)
        draw = field.draws(nodes, seed)
        return nodes, lambda hurst: draw(hurst)[::-1]
    embedding = SteinEmbedding(grid, precision)
    return HurstNodes(exponents, embedding.finest), partial(embedding.draw, seed=seed)
