from terrain._core.declarations.model import FieldModel
from terrain._core.grid import Grid
from terrain._core.surface import Surface
from terrain._maths.gaussian.harmonizable import SampleBox
from terrain._maths.shot_noise import ShotNoise
from terrain.fields._drawn import Drawn
from terrain.fields._roughness import Roughness


class Levy(FieldModel, ShotNoise, Roughness):
    """Multifractional Lévy field: a non-Gaussian cousin of mBm, summed from waves of random frequency.

    It is the real harmonizable field of Lacaux (2003), zero in the south-west corner. The error from cutting its
    series short is reported as a warning.
    """

    def check(self, grid: Grid) -> None:
        SampleBox.of(grid).require_memory()
        self.checked_exponents(grid)

    def surface(self, grid: Grid, seed: int) -> Surface:
        exponents = self.checked_exponents(grid)
        heights = self.motion(SampleBox.of(grid), exponents(grid.whole)[::-1], seed)
        return Drawn(heights[::-1], exponents)
