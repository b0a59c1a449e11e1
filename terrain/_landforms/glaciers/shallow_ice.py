"""The shallow-ice equation for the thickness H under a surface s, with Glen's exponent of 3:

    ∂H/∂t = b - ∇·q,    q = -Γ H⁵ |∇s|² ∇s,    H ≥ 0.

Only its steady state is wanted, so each cell takes the longest step in time that is stable for it, with momentum. The
number of sweeps then grows with a glacier's length in cells, not with its square. Fluxes lie on the faces between
cells, so what one cell loses its neighbour gains, and none comes out of a cell that has no ice.
"""

from typing import Any, NamedTuple

import numpy as np

from terrain._core.grid import Grid, Samples
from terrain._core.kernels.jit import inlined, kernel
from terrain._landforms.periodic_grid import PeriodicGrid, closed

FLUIDITY = 2.1e-5
"""Γ = 2 A (ρ g)³ / 5, per m³ and year, for ice at its melting point: A is 2.4e-24 per Pa³ and second."""
_MOMENTUM = 0.9
_DAMPING = 0.6
"""The share of the stable step that is taken."""
_FEWEST_STEPS = 150
"""In which snowfall may build the `thickness_scale`. Where there is no ice yet, nothing else limits the step."""
_LEAST_OUTFALL = 0.04
"""The gradient at which level ground falls beyond the map's edge."""
_SURFACE, _CHANGE, _EAST, _SOUTH, _PLANES = 0, 1, 2, 5, 8
"""Planes of the work space. The faces to the east and to the south have three each."""
_F = np.float32


class MassBalance(NamedTuple):
    """b = min(gradient (s - snow_line), most) + extra, in metres of ice a year."""

    snow_line: Samples
    gradient: float
    most: float
    extra: Samples
    lift: float = 1e9
    """The most metres of its own thickness that count as height. Without a limit, ice would bury all gentle land."""

    def at(self, bed: Samples, thickness: Samples) -> Samples:
        above = bed + np.minimum(thickness, _F(self.lift)) - self.snow_line
        return np.minimum(_F(self.gradient) * above, _F(self.most)) + self.extra


class IceFlow(NamedTuple):
    thickness: Samples
    eastward: Samples
    southward: Samples
    """m² a year through the faces of the cells, with one more column and one more row than the cells have."""

    def flux(self) -> tuple[Samples, Samples]:
        """To the east and south, at the cells themselves."""
        return (self.eastward[:, 1:] + self.eastward[:, :-1]) / 2, (self.southward[1:] + self.southward[:-1]) / 2


class _Coefficients(NamedTuple):
    dx: np.float32
    dy: np.float32
    fluidity: np.float32
    gradient: np.float32
    most: np.float32
    lift: np.float32
    slowest: np.float32
    """One over the longest step."""


def thickness_scale(grid: Grid, snowfall: float, fluidity: float) -> float:
    """About the metres of an ice cap that covers the map, which follow from the equation's dimensions."""
    return float((snowfall * grid.longer_side**4 / fluidity) ** 0.125)


def steady_ice(
    bed: Samples, start: Samples, balance: MassBalance, grid: Grid, sweeps: int, fluidity: float = FLUIDITY
) -> IceFlow:
    """The ice after so many sweeps from the thickness `start`. It leaves the map wherever the ground falls outwards."""
    wraps = isinstance(grid, PeriodicGrid)

    def rimmed(values: Samples) -> Samples:
        values = np.broadcast_to(values, grid.shape).astype(np.float32)
        return np.pad(values[:-1, :-1], ((1, 2), (1, 2)), "wrap") if wraps else np.pad(values, 1, "edge")

    floor, thickness = rimmed(bed), rimmed(start)
    if not wraps:
        _continue_downhill(floor, grid)
    work = np.zeros((_PLANES, *floor.shape), np.float32)
    slowest = _FEWEST_STEPS * balance.most / thickness_scale(grid, balance.most, fluidity)
    given = grid.cell_size, grid.cell_north, fluidity, balance.gradient, balance.most, balance.lift, slowest
    above = floor - rimmed(balance.snow_line)
    _relax(floor, thickness, above, rimmed(balance.extra), _Coefficients(*map(_F, given)), wraps, sweeps, work)
    return IceFlow(closed(thickness[1:-1, 1:-1], grid), work[_EAST, 1:-1, :-1], work[_SOUTH, :-1, 1:-1])


def _continue_downhill(floor: Samples, grid: Grid) -> None:
    for view, cell in ((floor, grid.cell_north), (floor.T, grid.cell_size)):
        for rim, edge, inner in ((0, 1, 2), (-1, -2, -3)):
            fall, least = view[inner] - view[edge], _LEAST_OUTFALL * cell
            view[rim] = view[edge] - np.maximum(fall, np.clip(fall + 2 * least, 0, least))


@kernel
def _relax(
    bed: Samples,
    thickness: Samples,
    above: Samples,
    extra: Samples,
    given: _Coefficients,
    wraps: bool,
    sweeps: int,
    work: Samples,
) -> None:
    """The map is taken as one long row, so that each loop is a vector loop. What lands in the rim is overwritten."""
    width, floor, ice, planes = bed.shape[1], bed.reshape(-1), thickness.reshape(-1), work.reshape(len(work), -1)
    surface, change, across, down = planes[_SURFACE], planes[_CHANGE], planes[_EAST:_SOUTH], planes[_SOUTH:]
    # Numba would compile `_faces` once more for each plain 1.
    one: Any = np.int64(1)
    for sweep in range(sweeps + 1):
        _fill_rim(thickness, wraps)
        for i in range(len(floor)):
            surface[i] = floor[i] + ice[i]
        _faces(surface, ice, one, width, given.dx, given.dy, given.fluidity, across)
        _faces(surface, ice, width, one, given.dy, given.dx, given.fluidity, down)
        if sweep < sweeps:
            _advance(ice, change, above.reshape(-1), extra.reshape(-1), across, down, width, given)


@inlined
def _fill_rim(thickness: Samples, wraps: bool) -> None:
    rows, columns = thickness.shape
    for y in range(rows):
        thickness[y, 0] = thickness[y, columns - 3 if wraps else 1]
        thickness[y, columns - 1] = thickness[y, 2 if wraps else columns - 2]
    for x in range(columns):
        thickness[0, x] = thickness[rows - 3 if wraps else 1, x]
        thickness[rows - 1, x] = thickness[2 if wraps else rows - 2, x]


@inlined
def _planes(faces: Samples, first: int) -> tuple[Samples, Samples, Samples]:
    return faces[0][first:], faces[1][first:], faces[2][first:]


@kernel
def _faces(
    surface: Samples,
    ice: Samples,
    ahead: int,
    aside: int,
    run: np.float32,
    breadth: np.float32,
    fluidity: np.float32,
    out: Samples,
) -> None:
    """The flux from each cell to the one `ahead`, and the rates a year at which it answers to slope and thickness."""
    here, there, own, other = surface[aside:], surface[aside + ahead :], ice[aside:], ice[aside + ahead :]
    left, left_ahead, right, right_ahead = surface, surface[ahead:], surface[2 * aside :], surface[2 * aside + ahead :]
    flux, diffusion, advection = _planes(out, aside)
    per_run, per_breadth = _F(1) / run, _F(0.25) / breadth
    for i in range(len(right_ahead)):
        fall = (here[i] - there[i]) * per_run
        tilt = ((left[i] - right[i]) + (left_ahead[i] - right_ahead[i])) * per_breadth
        a, b = own[i], other[i]
        h = min(_F(0.5) * (a + b), _F(1.5) * (a if fall > 0 else b))
        # Powers of a mere film would be subnormal given, which are slow.
        h = h if h > _F(1e-3) else _F(0)
        softness = fluidity * (h * h) * (h * h)
        speed = softness * (fall * fall + tilt * tilt) * fall
        flux[i] = speed * h
        diffusion[i] = softness * h * (_F(3) * fall * fall + tilt * tilt) * (per_run * per_run)
        advection[i] = _F(5) * abs(speed) * per_run


@kernel
def _advance(
    ice: Samples,
    change: Samples,
    above: Samples,
    extra: Samples,
    across: Samples,
    down: Samples,
    width: int,
    given: _Coefficients,
) -> None:
    ice, change, above, extra = ice[width:-width], change[width:], above[width:], extra[width:]
    east, west, south, north = (
        _planes(across, width),
        _planes(across, width - 1),
        _planes(down, width),
        _planes(down, 0),
    )
    per_dx, per_dy = _F(1) / given.dx, _F(1) / given.dy
    for i in range(len(ice)):
        before = ice[i]
        gain = min(given.gradient * (above[i] + min(before, given.lift)), given.most) + extra[i]
        gain += (west[0][i] - east[0][i]) * per_dx + (north[0][i] - south[0][i]) * per_dy
        advection = (east[2][i] + west[2][i]) + (south[2][i] + north[2][i])
        rate = (east[1][i] + west[1][i]) + (south[1][i] + north[1][i]) + advection + given.slowest
        # Momentum speeds up diffusion, and would make waves grow where the ice is thin and steep.
        momentum = _F(_MOMENTUM) * (_F(1) - advection / rate)
        ice[i] = max(before + momentum * change[i] + _F(_DAMPING) * gain / rate, _F(0))
        change[i] = ice[i] - before
