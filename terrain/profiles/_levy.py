import numpy as np
from pydantic import Field

from terrain._core.declarations.model import ProfileModel
from terrain._core.grid import Doubles
from terrain._maths.shot_noise import ShotNoise
from terrain.profiles._exact import line
from terrain.profiles._functions import AlongProfile, exponents


class Levy(ProfileModel, ShotNoise):
    """Multifractional Lévy motion: a non-Gaussian cousin of mBm, summed from waves of random frequency.

    It is the real harmonizable motion of Lacaux (2003), zero at t = 0. The error from cutting its series short is
    reported as a warning.
    """

    hurst: AlongProfile = Field(
        0.5,  # type: ignore[assignment]
        description="Hölder exponent: a number or a formula in t.",
    )

    def path(self, size: int, seed: int) -> Doubles:
        box = line(size)
        box.require_memory()
        return self.motion(box, exponents(self.hurst, np.linspace(0, 1, size))[None], seed)[0]
