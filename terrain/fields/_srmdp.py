import numpy as np
from numpy.polynomial.polynomial import polyval

from terrain._core.declarations.model import FieldModel
from terrain._core.grid import Doubles, Grid, Samples, Window
from terrain._core.randomness import derive, generator
from terrain._core.raster import Raster
from terrain._core.surface import Surface
from terrain._maths.octaves.field import OctaveParameters
from terrain._maths.octaves.scaling import finest_boost
from terrain._maths.self_regulating.displacement import Displacement, Rule, extremes
from terrain.fields._reach import warn_of_hidden_summits
from terrain.fields._scales import Scales

_FITTING_PROBE = 129
# Keeps lattice positions positive, so that subtracting a window's first node from them is exact.
_MARGIN = 16


class Srmdp(FieldModel, OctaveParameters, Displacement):
    """Self-regulating midpoint displacement: each bump is scaled by the height already reached under it.

    Scale j adds smooth bumps of deviation 2^(-j g(Z)), so the Hölder exponent of the result Z is g(Z)
    (Barrière, Echelard and Lévy Véhel, 2012).
    """

    def check(self, grid: Grid) -> None:
        Scales.of(self.octaves(grid, 0), grid)

    def surface(self, grid: Grid, seed: int) -> Surface:
        scales, probe = Scales.of(self.octaves(grid, seed), grid), grid.resized(_FITTING_PROBE).whole
        # The coarse probe is cheap, and leaves the search for the true summits only a round or two.
        _, start = Rule(self.g, self.span).fitted(
            lambda rule: extremes(_Bumps(self, rule, scales, seed).heights(probe))
        )
        drawn, found = start.fitted(lambda rule: _Bumps(self, rule, scales, seed).bounds(grid))
        surface = _Regulated(_Bumps(self, drawn, scales, seed), found)
        if self.g.used:
            warn_of_hidden_summits(surface, grid, self.span, self.g(z=np.linspace(*self.span, 257)).min())
        return surface


class _Regulated(Surface):
    def __init__(self, bumps: Surface, rule: Rule) -> None:
        self._bumps = bumps
        self._rule = rule

    def heights(self, window: Window) -> Samples:
        return self._rule.z(self._bumps.heights(window))

    def by_product(self, name: str, window: Window) -> Samples | None:
        return self._rule(self._bumps.heights(window)).astype(np.float32) if name == "holder" else None

    def bounds(self, grid: Grid) -> tuple[float, float]:
        return self._rule.span


class _Bumps(Surface):
    """The raw sum X, with cubic B-splines for the paper's triangles.

    Each scale's lattice has its own offset. Nested lattices would pile their nodes up and show as a grid.
    """

    def __init__(self, model: Displacement, rule: Rule, scales: Scales, seed: int) -> None:
        self._model = model
        self._rule = rule
        self._scales = scales
        self._seed = seed
        self._offsets = _MARGIN + generator(seed, "offsets").random((64, 2))

    def heights(self, window: Window) -> Samples:
        scales, finest = self._scales, self._scales.halvings(window.grid)
        samples = scales.positions(window)
        # A scale is needed under the samples, and under the nodes of every finer scale.
        nodes: list[list[Doubles]] = []
        ends = np.array([along[[0, -1]] for along in samples])
        for level in range(finest, -1, -1):
            offsets = self._offsets[level, :, None]
            outer = np.floor(ends * 2**level + offsets) + np.array([-1, 2])
            nodes.insert(0, [np.arange(first, last + 1) for first, last in outer])
            ends = (outer - offsets) / 2**level

        layers: list[Raster] = []

        def summed(places: list[Doubles]) -> Samples:
            total = np.zeros((len(places[0]), len(places[1])), np.float32)
            for level, layer in enumerate(layers):
                at = (places[axis] * 2**level + self._offsets[level, axis] - nodes[level][axis][0] for axis in (0, 1))
                total += layer.on_lattice(*at)
            return total

        for level, lattice in enumerate(nodes):
            under = summed([(lattice[axis] - self._offsets[level, axis]) / 2**level for axis in (0, 1)])
            exponents = self._rule(under).astype(np.float32)
            deviation = np.exp2(-level * exponents)
            if level == finest:
                deviation *= polyval(np.exp2(-exponents), finest_boost(scales.density(window.grid) * 2**level))
            points = (along % (n << level) if n else along for along, n in zip(lattice, scales.periods, strict=True))
            noise = self._model.noise(derive(self._seed, "bumps", level), *(along.astype(np.int64) for along in points))
            layers.append(Raster(noise * deviation, "smooth"))
        return summed(samples)
