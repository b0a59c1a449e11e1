"""Gaussian surfaces with stationary increments, from any structure function D(h) = E[(Z(x + h) - Z(x))²].

The surface is the sum of two independent parts. The fine one is drawn by FFT on a torus twice the map, with the
high frequencies of the spectrum that D's Laplacian implies. What D has left over is smooth, so it is drawn from
its full covariance matrix on a coarse lattice of nodes and interpolated.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft, interpolate

from terrain._core.errors import InputError
from terrain._core.grid import Doubles, Grid
from terrain._core.memory import require_memory
from terrain._core.parallel import for_each, thread_count
from terrain._core.randomness import generator
from terrain._maths.gaussian.embedding import Precision, Torus

Structure = Callable[[Doubles, Doubles], Doubles]
"""D at lags east and north, in shares of the map's width."""

_NODES_A_SIDE = 28
_MOST_NODES_A_SIDE = 160
_CUTOFF = 1.3
_WORTH_ANOTHER_TRY = 0.03
_LARGEST = 1e60
_BAND = 32


def check_structure(structure: Structure, grid: Grid) -> None:
    """Raise `InputError`, with the reason, if no surface on this grid can have the structure function."""
    if not abs(origin := float(structure(np.zeros(()), np.zeros(())))) < 1e-12 and not math.isnan(origin):
        raise InputError(f"must be 0 at lag 0, not {origin:.4g}")
    cells = np.array([grid.cell_size, grid.cell_north]) / grid.extent
    counts = np.minimum([grid.columns, grid.rows], 13)
    columns, rows = (index.ravel() for index in np.indices(counts.tolist()))
    widest = (np.array([grid.columns, grid.rows]) - 1) // (counts - 1)
    for stride in np.unique(np.geomspace(widest.max(), 1, 6).astype(int))[::-1]:
        across, down = np.minimum(stride, widest) * cells
        east, north = (columns[:, None] - columns) * across, (rows[:, None] - rows) * down
        values = _evaluated(structure, east, north)
        rounding = 1e-9 * np.abs(values).max() + 1e-14
        for fault, excess in (("is negative", -values), ("differs between opposite lags", values - values.T)):
            if excess.max() > rounding:
                raise InputError(f"{fault} {_where(east, north, excess)}")
        if values.max() > _LARGEST:
            raise InputError(f"reaches {values.max():.3g}, too much for heights in single precision")
        if stride == widest.max() and not values.any():
            raise InputError("is 0 everywhere, so the surface would be flat")
        if np.linalg.eigvalsh(_centred_covariance(values))[0] < -len(values) * rounding:
            raise InputError(
                f"is not conditionally negative definite: it gives a negative variance to a weighted sum of heights "
                f"{max(across, down):.3g} apart. It must grow no faster than r^2, and an exponent cannot vary "
                "freely with direction; see hurst_across"
            )


class NodeLayout:
    """The coarse nodes and the torus for a grid."""

    def __init__(self, grid: Grid) -> None:
        longest = max(grid.shape) - 1
        self.stride = math.ceil(max(math.sqrt(grid.whole.count) / _NODES_A_SIDE, longest / _MOST_NODES_A_SIDE))
        # A thin strip still gets the four nodes across that a cubic needs.
        fewest = 4 if self.stride > 1 else 2
        self.nodes = [
            self.stride * np.arange(max(math.ceil((count - 1) / self.stride) + 1, fewest)) for count in grid.shape
        ]
        down, across = (
            fft.next_fast_len(max(count - 1, (_NODES_A_SIDE - 1) * self.stride), real=True) for count in grid.shape
        )
        self.torus = Torus(grid.shape, (down, across))

    def require_memory(self) -> None:
        (rows, columns), (down, across) = self.torus.shape, self.torus.halves
        require_memory(96.0 * down * across, f"size {columns}x{rows}", "use a smaller size (in a scene, resolution)")


class StructuredField:
    """Zero in the south-west corner. Rows are counted from the south until `draw` turns them over."""

    def __init__(self, structure: Structure, grid: Grid) -> None:
        self._layout = NodeLayout(grid)
        self._structure = structure
        self._cells = grid.cell_north / grid.extent, grid.cell_size / grid.extent
        self._splines = [
            interpolate.make_interp_spline(nodes, np.eye(len(nodes)), min(5, len(nodes) - 1))(np.arange(count))
            for nodes, count in zip(self._layout.nodes, grid.shape, strict=True)
        ]
        self._spectrum = self._fine_spectrum(_taper)
        self._root = self._coarse_root()
        self.error = self._largest_error()
        """The largest relative error of the drawn structure function, over lags from a cell to the map."""
        if self.error > _WORTH_ANOTHER_TRY:
            # Ridges along an axis, and periodic structure, fit the torus better with no taper at all.
            tapered = self._spectrum, self._root, self.error
            self._spectrum = self._fine_spectrum(np.ones_like)
            self._root = self._coarse_root()
            self.error = self._largest_error()
            if self.error > tapered[2]:
                self._spectrum, self._root, self.error = tapered

    def draw(self, seed: int, precision: Precision = np.float32) -> np.ndarray:
        down, across = self._splines
        # White noise made from its lowest frequencies up gives the same large features on any lattice.
        waves = [generator(seed, "nodes", row).standard_normal(across.shape[1]) for row in range(down.shape[1])]
        coarse = self._root @ fft.idctn(waves, norm="ortho").ravel()
        field = self._layout.torus.draw(self._spectrum, seed, precision)
        field += down @ coarse.reshape(down.shape[1], -1) @ across.T
        return field[::-1] - field[0, 0]

    def achieved(self, rows: np.ndarray, columns: np.ndarray) -> Doubles:
        """The drawn structure function, exactly, at these lags in cells north and east about the map's centre."""
        weights = np.zeros((len(rows), len(columns), *(spline.shape[1] for spline in self._splines)))
        for sign, end in ((-1, 0), (1, 1)):
            down, across = (
                spline[(len(spline) - 1 - lags) // 2 + end * lags]
                for spline, lags in zip(self._splines, (rows, columns), strict=True)
            )
            weights += sign * down[:, None, :, None] * across[None, :, None, :]
        coarse = np.square(weights.reshape(-1, len(self._root)) @ self._root).sum(axis=1)
        return self._fine_structure(rows, columns) + coarse.reshape(len(rows), -1)

    def _largest_error(self) -> float:
        rows, columns = (np.unique(np.geomspace(1, len(spline) - 1, 10).astype(int)) for spline in self._splines)
        rows, columns = np.r_[0, rows], np.r_[0, columns, -columns]
        wanted = self._wanted(rows, columns)
        # Along a direction in which D vanishes, errors are weighed against its value across that direction.
        floor = 0.02 * _evaluated(self._structure, -rows[:, None] * self._cells[0], columns * self._cells[1])
        scale = np.maximum(np.maximum(wanted, floor), 1e-9 * wanted.max())
        return float((np.abs(self.achieved(rows, columns) - wanted) / scale).max())

    def _wanted(self, rows: np.ndarray, columns: np.ndarray) -> Doubles:
        return _evaluated(self._structure, columns * self._cells[1], rows[:, None] * self._cells[0])

    def _fine_spectrum(self, taper: Callable[[Doubles], Doubles]) -> Doubles:
        down, across = self._layout.torus.halves
        if self._layout.stride == 1:
            # Every sample is a node, so the coarse part alone is exact.
            return np.zeros((2 * down, across + 1))
        columns = np.arange(-across - 1, across + 1)
        column_taper = taper(columns[1:-1] / across)
        # Half of D's Laplacian is the summed covariance of the steps north and east. It is even, so its
        # northern half determines it.
        half = np.empty((down + 1, across + 1), np.complex128)

        def transform(start: int) -> None:
            rows = np.arange(start - 1, min(start + _BAND, down + 1) + 1)
            d = self._wanted(rows, columns)
            laplacian = d[:-2, 1:-1] + d[2:, 1:-1] + d[1:-1, :-2] + d[1:-1, 2:] - 4 * d[1:-1, 1:-1]
            laplacian *= taper(rows[1:-1, None] / down) / 2 * column_taper
            half[rows[1:-1]] = fft.rfft(fft.ifftshift(laplacian, 1))

        for_each(transform, range(0, down + 1, _BAND))
        spectrum = fft.hfft(half, axis=0, overwrite_x=True, workers=thread_count())
        row_angles, column_angles = 2 * np.pi * fft.fftfreq(2 * down)[:, None], np.linspace(0, np.pi, across + 1)

        def divide(start: int) -> None:
            band, angles = spectrum[start : start + _BAND], row_angles[start : start + _BAND]
            band /= np.maximum(4 * np.sin(angles / 2) ** 2 + 4 * np.sin(column_angles / 2) ** 2, 1e-300)
            np.maximum(band, 0, out=band)
            scale = self._layout.stride / _CUTOFF
            low = column_angles < 3 / scale
            band[:, low] *= -np.expm1(-(((angles**2 + column_angles[low] ** 2) * scale**2) ** 2))

        spectrum[0, 0] = 0
        for_each(divide, range(0, 2 * down, _BAND))
        return spectrum

    def _fine_structure(self, rows: np.ndarray, columns: np.ndarray) -> Doubles:
        down, across = self._layout.torus.halves
        frequencies = np.arange(across + 1)
        phases = np.pi / across * frequencies[:, None] * np.r_[0, columns]
        waves = np.exp(1j * phases) * np.where(frequencies % across, 2, 1)[:, None] / (2 * across)
        summed = (self._spectrum @ waves.view(np.float64)).view(np.complex128)
        covariance = fft.ifft(summed, axis=0).real
        return 2 * (covariance[0, 0] - covariance[rows % (2 * down), 1:])

    def _coarse_root(self) -> Doubles:
        """The symmetric root, which unlike a pivoted or eigenvector one does not hang on rounding."""
        lags = [np.r_[nodes, -nodes[:0:-1]] for nodes in self._layout.nodes]
        left_over = self._wanted(*lags) - self._fine_structure(*lags)
        rows, columns = (index.ravel() for index in np.indices([len(nodes) for nodes in self._layout.nodes]))
        variances, modes = np.linalg.eigh(
            _centred_covariance(left_over[rows[:, None] - rows, columns[:, None] - columns])
        )
        return (modes * np.sqrt(np.where(variances > 1e-13 * variances[-1], variances, 0))) @ modes.T


def _taper(lag: Doubles) -> Doubles:
    """From 1 to 0 at the torus's edge, flat at first so that it barely blurs the spectrum."""
    return np.cos(np.pi / 2 * lag**2) ** 2


def _evaluated(structure: Structure, east: Doubles, north: Doubles) -> Doubles:
    values = structure(east, north)
    if not np.isfinite(values).all():
        values = np.where((east == 0) & (north == 0), 0, values)
        if not np.isfinite(values).all():
            raise InputError(f"is not a finite number {_where(east, north, ~np.isfinite(values))}")
    return values


def _where(east: Doubles, north: Doubles, fault: np.ndarray) -> str:
    x, y = (np.broadcast_to(lags, fault.shape).flat[fault.argmax()] for lags in (east, north))
    return f"at x = {x:.3g}, y = {y:.3g}"


def _centred_covariance(structure: Doubles) -> Doubles:
    """The covariance of heights about their mean, given D between each pair of them."""
    means = structure.mean(axis=0)
    return (means + means[:, None] - means.mean() - structure) / 2
