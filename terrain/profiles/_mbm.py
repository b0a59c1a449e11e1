import numpy as np
from pydantic import Field

from terrain._core.declarations.model import ProfileModel
from terrain._core.grid import Doubles
from terrain._maths.gaussian.conditioning import ThroughTimes
from terrain._maths.gaussian.coupling import Coupled
from terrain._maths.gaussian.well_balanced import WellBalanced
from terrain.profiles._exact import draws, line
from terrain.profiles._functions import AlongProfile, exponents


class Mbm(ProfileModel, ThroughTimes, Coupled):
    """Multifractional Brownian motion: roughness prescribed along the path.

    The path is B(h(t), t), where B(H, t) is one exact draw of standard fBm seen at every H (Peltier and
    Lévy Véhel, 1995). The well-balanced coupling has the covariance (9) of Barrière, Echelard and Lévy Véhel (2012).
    """

    hurst: AlongProfile = Field(
        "0.3 + 0.6 * t",  # type: ignore[assignment]
        description="Hölder exponent: a number, a formula in t, or evenly spaced values.",
    )

    def path(self, size: int, seed: int) -> Doubles:
        hurst = exponents(self.hurst, np.linspace(0, 1, size))
        if self.is_well_balanced:
            return WellBalanced(line(size)).mbm(hurst[None], seed, self.through)[0]
        nodes, draw = draws(self, hurst, size, seed)
        return nodes.at(nodes.coefficients(draw), hurst)
