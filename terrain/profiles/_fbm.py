from typing import Literal, Self

from pydantic import Field, model_validator

from terrain._core.declarations.model import ProfileModel
from terrain._core.errors import InputError, warn
from terrain._core.grid import Doubles
from terrain._core.memory import require_memory
from terrain._core.randomness import generator
from terrain._maths.gaussian.conditioning import ThroughTimes, conditioned, of_fbm
from terrain._maths.gaussian.fractional_noise import autocovariance, circulant_fbm, summed

_LONGEST = {"cholesky": 10_001, "levinson": 131_073}
_OWN_KEYS = {"wavelet": ("wavelet", "levels"), "walks": ("persistence", "k", "walks", "error")}


class Fbm(ProfileModel, ThroughTimes):
    """Fractional Brownian motion: the same roughness everywhere.

    Every method gives standard fBm: B(0) = 0 and E[(B(s) - B(t))^2] = |s - t|^(2H). Circulant, cholesky and
    levinson are exact; wavelet (Abry and Sellan, 1996) and walks (Enriquez, 2004) are approximate.
    """

    hurst: float = Field(0.7, gt=0, lt=1, description="Hölder exponent; lower is rougher.")
    method: Literal["circulant", "cholesky", "levinson", "wavelet", "walks"] = Field(
        "circulant", description="How the path is made; circulant is exact and the fastest."
    )
    wavelet: Literal["db10", "spline5"] = Field(
        "db10", description="For method wavelet: Daubechies 10, or the spline of order 5."
    )
    levels: int = Field(6, ge=1, le=40, description="For method wavelet: the octaves of detail above the trend.")
    persistence: Literal["beta", "power", "matched"] = Field(
        "beta", description="For method walks: the family of persistence laws, Enriquez's μ, μ′ or ν."
    )
    k: float | None = Field(
        None, ge=1e-6, le=1e4, description="For method walks: the family's index (default: the best covariance)."
    )
    walks: int | None = Field(
        None, ge=1, le=10**9, description="For method walks: how many are summed (default: from error, and reported)."
    )
    error: float = Field(
        0.05, ge=1e-4, le=1, description="For method walks: the bound on the error of B(1)'s distribution function."
    )

    @model_validator(mode="after")
    def _refuse_other_methods_keys(self) -> Self:
        for method, keys in _OWN_KEYS.items():
            if self.method != method:
                self.refuse_changed(*keys, because=f'is only for method "{method}", not "{self.method}"')
        if self.walks:
            self.refuse_changed("error", because="give walks or error, not both")
        return self

    def array(self, size: int | None, seed: int) -> Doubles:
        if size and size > (longest := _LONGEST.get(self.method, size)):
            raise InputError(
                f'size: method "{self.method}" is too slow for {size} samples and stops at {longest}; '
                'use method "circulant", which is exact too'
            )
        return super().array(size, seed)

    def path(self, size: int, seed: int) -> Doubles:
        path = self._free(size, seed)
        if not self.through:
            return path
        return conditioned(path[None], self.through, of_fbm(self.hurst, (0, 1 / (size - 1))))[0]

    def _free(self, size: int, seed: int) -> Doubles:
        if self.method == "circulant":
            return circulant_fbm(self.hurst, size, seed)
        if self.method == "wavelet":
            from terrain._maths.gaussian.fractional_wavelets import wavelet_fbm

            return wavelet_fbm(self.hurst, size, seed, self.wavelet, self.levels)
        if self.method == "walks":
            from terrain._maths.gaussian.walks import Walks

            walks = Walks(self.hurst, size - 1, self.persistence, self.k)
            count = self.walks or walks.needed(self.error)
            path = walks.path(count, seed)
            if not self.walks:
                warn(f"fbm: summed M = {count} walks, which bounds the error of B(1)'s law by {self.error:g}")
            return path
        from terrain._maths.gaussian.toeplitz import by_cholesky, by_levinson

        if self.method == "cholesky":
            require_memory(8.0 * size**2, f'method "cholesky" at size {size}', 'use method "circulant"')
        colour = by_cholesky if self.method == "cholesky" else by_levinson
        noise = generator(seed, "innovations").standard_normal(size - 1)
        return summed(colour(autocovariance(self.hurst, size - 1), noise), self.hurst)
