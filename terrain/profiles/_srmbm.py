import numpy as np
from pydantic import Field

from terrain._core.declarations.model import ProfileModel
from terrain._core.declarations.parameters import Interval
from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._maths.gaussian.coupling import Coupled
from terrain._maths.self_regulating.exact_srmbm import regulated
from terrain._maths.self_regulating.srmbm import SelfRegulation
from terrain.profiles._exact import draws
from terrain.profiles._functions import AlongProfile, finite

_PROBE = np.linspace(0, 1, 4097)


class Srmbm(ProfileModel, Coupled, SelfRegulation):
    """Self-regulating mBm: roughness follows height, for jagged peaks and smooth valleys.

    The result is Z itself, whose Hölder exponent is g(Z) at every point. It solves
    Z(t) = rescale(B(g(Z(t)), t)) on exact fBm (Barrière, Echelard and Lévy Véhel, 2012).
    """

    hurst: Interval | None = Field(
        None, description="Roughest and smoothest exponent, for a monotone g (default: [0.55, 0.9] for the default g)."
    )
    shape: AlongProfile | None = Field(None, description="An overall shape: a formula in t, or evenly spaced values.")
    mix: float = Field(1.0, ge=0, le=100, description="The shape's relief as a multiple of the random path's.")

    def span(self) -> tuple[float, float]:
        if self.hurst or self.z_range or not np.allclose(self.g(z=_PROBE), (1 - _PROBE) ** 2):
            return super().span()
        # Nearer to 1, exact fBm is almost a straight line, and one path in six would not span its range.
        return SelfRegulation.checked({"hurst": (0.55, 0.9)}).span()

    def path(self, size: int, seed: int) -> Doubles:
        return regulated(self, *draws(self, self.exponents(), size, seed), self._trend(size))

    def _trend(self, size: int) -> Doubles | None:
        if not self.shape:
            self.refuse_changed("mix", because="applies only with a shape")
            return None
        probed = finite("shape", self.shape, _PROBE)
        if np.ptp(probed) == 0:
            raise InputError("shape: is the same everywhere, so it prescribes nothing")
        return (finite("shape", self.shape, np.linspace(0, 1, size)) - probed.min()) * (self.mix / np.ptp(probed))
