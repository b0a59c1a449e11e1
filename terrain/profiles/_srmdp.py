from collections.abc import Callable

import numpy as np

from terrain._core.declarations.model import ProfileModel
from terrain._core.grid import Doubles
from terrain._core.randomness import derive
from terrain._maths.lattice import Indices
from terrain._maths.self_regulating.displacement import Displacement, Rule, extremes
from terrain._maths.self_regulating.regulating_function import Table

_PROBE = 2**16 + 1
_EXTRA_LEVELS = 10

Exponent = Callable[[Doubles], Doubles]


class Srmdp(ProfileModel, Displacement):
    """Self-regulating midpoint displacement: each midpoint moves by 2^(-j g(Z)) times a random variable.

    The Hölder exponent of the result Z is g(Z), and values at dyadic points are exact (Barrière, Echelard and
    Lévy Véhel, 2012). Z is scaled to a range as in srmbm. It is the paper's unscaled bridge from 0 to 0 if no
    range is given and g stays between 0 and 1 on the whole line, as 0.5 + 0.4 * tanh(z) does.
    """

    def path(self, size: int, seed: int) -> Doubles:
        exponents = self.g(z=np.sinh(np.linspace(-5, 5, 4001)))
        has_range = self.hurst or self.z_range or isinstance(self.g, Table)
        if not has_range and ((exponents >= 0) & (exponents <= 1)).all():
            return bridge(lambda z: np.clip(np.nan_to_num(self.g(z=z)), 0, 1), self.noise, size, seed)
        drawn, found = Rule(self.g, self.span).fitted(lambda rule: extremes(bridge(rule, self.noise, _PROBE, seed)))
        return found.z(bridge(drawn, self.noise, size, seed))


def bridge(exponent: Exponent, noise: Callable[[int, Indices], Doubles], size: int, seed: int) -> Doubles:
    """The paper's series (21) at `size` evenly spaced points."""

    def midpoints(left: Doubles, right: Doubles, level: int, cells: Indices) -> Doubles:
        middle = (left + right) / 2
        return middle + np.exp2(-level * exponent(middle)) * noise(derive(seed, "midpoints", level), cells)

    levels = (size - 1).bit_length() - 1
    values = np.zeros(2**levels + 1)
    for level in range(levels):
        coarse, half = values[:: 2 ** (levels - level)], 2 ** (levels - level - 1)
        values[half :: 2 * half] = midpoints(coarse[:-1], coarse[1:], level, np.arange(2**level))
    if len(values) == size:
        return values
    # Other points are followed down through the halves that hold them; interpolating here would smooth the path.
    position = np.arange(size) * 2.0**levels / (size - 1)
    cells = np.minimum(position.astype(np.int64), 2**levels - 1)
    share, left, right = position - cells, values[cells], values[cells + 1]
    for level in range(levels, levels + _EXTRA_LEVELS):
        middle, upper = midpoints(left, right, level, cells), share >= 0.5
        left, right = np.where(upper, middle, left), np.where(upper, right, middle)
        cells, share = 2 * cells + upper, 2 * share - upper
    return left + share * (right - left)
