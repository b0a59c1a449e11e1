"""What the sea is like."""

from dataclasses import dataclass

from terrain._core.randomness import derive
from terrain._core.varying import Varying, greatest


@dataclass(frozen=True)
class CoastParameters:
    seed: int
    level: float
    scale: float
    """Metres across a small bay. Every other length along the shore is a multiple of it."""
    retreat: Varying
    """Metres that the most exposed shores have lost."""
    steepness: Varying
    """The gradient of a low cliff."""
    beaches: Varying
    stacks: Varying
    shelf: Varying
    """Metres of shallows off the shore."""
    waves: float | None
    """The bearing that the swell comes from, in radians; None for the side with the most open sea."""
    wraps: bool

    @property
    def most_retreat(self) -> float:
        return greatest(self.retreat)

    @property
    def strike(self) -> float:
        """The direction of the rock's grain, in radians from east."""
        return derive(self.seed, "strike") % 314 / 100

    @property
    def metre(self) -> float:
        """The unit of berms, ledges and blocks. They have their real size, except on the smallest maps."""
        return min(self.scale / 30, 1.0)
