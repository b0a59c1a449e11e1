"""An exact draw B(H, x) over a range of H: a few exponents, interpolated by a polynomial at each point.

B is singular like sqrt(H) at 0 and like sqrt(1 - H) at 1, but analytic in the angle asin(sqrt(H)). The
polynomial's variable q is that angle, scaled to [-1, 1].
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from terrain._core.grid import Doubles
from terrain._core.progress import Task

TOLERANCE = 1e-3
"""The error allowed in the finest detail, as a share of that detail at the same H."""

_MOST_NODES = 32
_MOST_IN_SINGLE = 14
_RUN = 1 << 14

Shapes = Callable[[Doubles], Doubles]


class HurstNodes:
    """Where to draw to cover `exponents`, in a field whose smallest lag is the share `finest` of its largest.

    `shapes` gives other functions of H that the field is made of, as [function, exponent].
    """

    cancels = False
    """Whether the polynomial's terms can be too large to sum in single precision."""

    def __init__(self, exponents: ArrayLike, finest: float, shapes: Shapes | None = None) -> None:
        low, high = float(np.min(exponents)), float(np.max(exponents))
        first, last = _angle([low, high])
        self._centre, self._radius = (first + last) / 2, max((last - first) / 2, 1e-12)
        self.nodes = np.zeros(1) if high - low < 1e-9 else self._fewest_nodes(finest, shapes)
        self.exponents = self._hurst(self.nodes)
        self.cancels = bool(shapes) and len(self.nodes) > _MOST_IN_SINGLE

    def __len__(self) -> int:
        return len(self.nodes)

    def variable(self, hurst: ArrayLike) -> Doubles:
        return np.clip((_angle(hurst) - self._centre) / self._radius, -1, 1)

    def coefficients(self, draw: Callable[[float], np.ndarray]) -> np.ndarray:
        """The polynomial through `draw(H)` at the nodes, as [power, ...], in the draws' own precision."""
        with Task("Drawing the field", len(self)) as task:
            for index, hurst in enumerate(self.exponents):
                values = draw(float(hurst))
                if index == 0:
                    stack = np.empty((len(self), *values.shape), values.dtype)
                stack[index] = values
                task.advance()
        # Two stages, because the Chebyshev coefficients are small exactly where the second one is large.
        to_chebyshev = np.linalg.inv(chebyshev.chebvander(self.nodes, len(self) - 1))
        to_powers = np.zeros_like(to_chebyshev)
        for degree, unit in enumerate(np.eye(len(self))):
            to_powers[: degree + 1, degree] = chebyshev.cheb2poly(unit)
        flat = stack.reshape(len(self), -1)
        for start in range(0, flat.shape[1], _RUN):
            run = flat[:, start : start + _RUN]
            # Not a matrix product, whose rounding would depend on the BLAS library's threads.
            run[:] = np.einsum("ij,jk", to_powers, np.einsum("ij,jk", to_chebyshev, run.astype(np.float64)))
        return stack

    def at(self, coefficients: np.ndarray, hurst: ArrayLike) -> np.ndarray:
        """B at one exponent, or at one for each point."""
        q = self.variable(hurst).astype(coefficients.dtype)
        values = coefficients[-1].copy()
        for coefficient in coefficients[-2::-1]:
            values *= q
            values += coefficient
        return values

    def _hurst(self, q: Doubles) -> Doubles:
        return np.sin(self._centre + self._radius * q) ** 2

    def _fewest_nodes(self, finest: float, shapes: Shapes | None) -> Doubles:
        """Enough for the highest frequency, whose amplitude goes as sqrt(H (1 - H)) · frequency^-H."""

        def amplitude(q: Doubles) -> tuple[Doubles, Doubles]:
            hurst = self._hurst(q)
            return np.sqrt(hurst * (1 - hurst)), (finest / math.pi) ** hurst

        def follows_shapes(nodes: Doubles) -> bool:
            if not shapes:
                return True
            fitted = chebyshev.chebfit(nodes, shapes(self._hurst(nodes)).T, len(nodes) - 1)
            return bool(np.abs(chebyshev.chebval(q, fitted) - shapes(self._hurst(q))).max() < TOLERANCE)

        q = np.linspace(-1, 1, 257)
        factor, decay = amplitude(q)
        for count in range(2, _MOST_NODES + 1):
            nodes = chebyshev.chebpts2(count)
            fitted = chebyshev.chebfit(nodes, np.multiply(*amplitude(nodes)), count - 1)
            error = np.abs(chebyshev.chebval(q, fitted) / decay - factor)
            if (error < TOLERANCE * np.maximum(factor, 0.1)).all() and follows_shapes(nodes):
                break
        return np.asarray(nodes, np.float64)


def _angle(hurst: ArrayLike) -> Doubles:
    return np.arcsin(np.sqrt(np.clip(np.asarray(hurst, np.float64), 0, 1)))
