"""Multinomial measures in one or two dimensions: a unit mass split again and again by the same weights."""

import math
import re
from fractions import Fraction
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from terrain._core.declarations.parameters import Parameters
from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.memory import require_memory
from terrain._core.parallel import thread_count
from terrain._core.randomness import generator

_SUM_TOLERANCE = 1e-6
_DEFAULT_CELLS = 1024
_BYTES_PER_CELL = 32
_ORDERS = np.arange(-200, 201) / 10
_SPECTRUM = np.dtype([(name, np.float64) for name in ("q", "tau", "alpha", "f")])


def parse_weights(value: Any, dimensions: int) -> Doubles:
    """Weights from nested lists, an array, or text such as `0.1 0.2; 0.3 0.4` or `1/3, 2/3`."""
    if isinstance(value, str):
        rows = re.split(r";|\]\s*,?\s*\[", value)
        value = [re.findall(r"[^\s,\[\]]+", row) for row in rows]
        value = value[0] if len(value) == 1 else value
    entries = np.array(value, object)
    if any(isinstance(entry, list | tuple | np.ndarray) for entry in entries.ravel()):
        raise InputError("are ragged: every row must have the same number of weights")
    if entries.ndim != dimensions or min(entries.shape) < 2:
        wanted = "2 or more numbers, as in [0.3, 0.7]", "2 or more rows and columns, as in [[0.1, 0.2], [0.3, 0.4]]"
        raise InputError(f"must have {wanted[dimensions - 1]}, not {value!r:.60}")
    weights = np.reshape([_weight(entry) for entry in entries.ravel()], entries.shape)
    if weights.min() < 0:
        raise InputError(f"cannot be negative, but one is {weights.min():g}")
    total = sum(weights.ravel().tolist())
    if abs(total - 1) > _SUM_TOLERANCE:
        raise InputError(f"must sum to 1, but sum to {total:.8g}")
    return weights if abs(total - 1) < 1e-15 else weights / total


def _weight(entry: Any) -> float:
    try:
        weight = float(Fraction(entry) if isinstance(entry, str) and "/" in entry else entry)
    except (ValueError, TypeError, ArithmeticError):
        weight = math.nan
    if not math.isfinite(weight):
        raise InputError(f"must be finite numbers, but one is {entry!r:.40}")
    return weight


class Cascade(Parameters):
    """What the 1D and 2D measures share. Subclasses declare how `weights` is read."""

    weights: Doubles
    depth: int | None = Field(None, ge=1, le=200, description="Times the mass is split (default: to suit the size).")
    method: Literal["deterministic", "shuffled", "perturbed", "uniform", "lognormal"] = Field(
        "deterministic", description="How the weights are drawn at each split."
    )
    perturbation: float | None = Field(
        None,
        ge=0,
        description="The most that perturbed and uniform move a weight (default: half the smallest above zero).",
    )
    sigma: float = Field(0.3, ge=0, le=5, description="Standard deviation of the log of lognormal's factor.")
    smooth: float = Field(0.0, ge=0, description="Deviation of a Gaussian blur, in metres in a scene.")
    integrate: float = Field(
        0.0, ge=0, le=4, description="Order of fractional integration; 1 to 1.5 turns the spikes into relief."
    )
    spectrum: bool = Field(False, description="Give the theoretical spectrum (q, tau, alpha, f), not the measure.")

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.perturbation is not None and self.perturbation > self._smallest * (1 + 1e-12):
            raise InputError(
                f"perturbation: {self.perturbation:g} is above the smallest weight, {self._smallest:g}, "
                "which could then turn negative"
            )
        for key, methods in (("perturbation", ("perturbed", "uniform")), ("sigma", ("lognormal",))):
            if getattr(self, key) != Cascade.model_fields[key].default and self.method not in methods:
                raise InputError(f"{key}: needs method {' or '.join(methods)}, not {self.method}")
        return self

    def measure(self, shape: tuple[int, ...] | None, seed: int, lengths: tuple[float, ...]) -> Doubles:
        """The mass in each of `shape` equal cells (default: the cascade's own) of a box with sides `lengths`."""
        depth = self.checked_depth(shape)
        mass = np.ones((1,) * self.weights.ndim)
        for level in range(depth):
            mass = self._split(mass, generator(seed, "cascade", level))
        if self.method not in ("deterministic", "shuffled"):
            # These keep the mass only in the mean.
            if not (total := mass.sum()) > 0:
                raise InputError("all the mass died out in this draw; try another seed or less randomness")
            mass /= total
        if shape:
            mass = _rebinned(mass, shape)
        return _filtered(mass, lengths, self.smooth, self.integrate) if self.smooth or self.integrate else mass

    def checked_depth(self, shape: tuple[int, ...] | None) -> int:
        """The depth given, or the one with about as many cells as `shape`. Refuses one beyond memory."""
        samples = math.prod(shape or (1,))
        # A thin map still needs cells along its length.
        wanted = max(samples, min(max(shape or (_DEFAULT_CELLS,)) ** self.weights.ndim, 1 << 22))
        depth = self.depth or max(round(math.log(wanted, self.weights.size)), 1)
        cells = " x ".join(f"{base}^{depth}" for base in self.weights.shape[::-1])
        needed = _BYTES_PER_CELL * min(self.weights.size**depth, 10**200)
        require_memory(needed, f"depth {depth} ({cells} cells)", "use a smaller depth or size")
        require_memory(_BYTES_PER_CELL * samples, f"a measure of {samples} samples")
        return depth

    def theoretical_spectrum(self) -> np.ndarray:
        """tau(q) = -log Σ E[W^q] / log(base) and its Legendre transform, for the orders q where f ≥ 0.

        With unequal bases, a cell's size is the square root of its area.
        """
        if self.smooth or self.integrate:
            raise InputError("spectrum: is known only for the measure itself, without smooth or integrate")
        values, chances = self._weight_law()
        exponents = np.outer(_ORDERS, np.log(values))
        peak = exponents.max(axis=1)
        terms = chances * np.exp(exponents - peak[:, None])
        variance = self.sigma**2 if self.method == "lognormal" else 0.0
        log_base = math.log(self.weights.size) / self.weights.ndim
        table = np.empty(len(_ORDERS), _SPECTRUM)
        table["q"] = _ORDERS
        table["tau"] = -(peak + np.log(terms.sum(axis=1)) + variance * _ORDERS * (_ORDERS - 1) / 2) / log_base
        table["alpha"] = -(terms @ np.log(values) / terms.sum(axis=1) + variance * (_ORDERS - 0.5)) / log_base
        table["f"] = _ORDERS * table["alpha"] - table["tau"]
        known = table["f"] > -1e-9
        if not known[_ORDERS == 1].all():
            raise InputError("spectrum: none is known, because so much randomness leaves the limit measure no mass")
        table["f"] = np.maximum(table["f"], 0)
        return table[known]

    @property
    def _smallest(self) -> float:
        return float(self.weights[self.weights > 0].min())

    @property
    def _shift(self) -> float:
        return self._smallest / 2 if self.perturbation is None else min(self.perturbation, self._smallest)

    def _weight_law(self) -> tuple[Doubles, Doubles]:
        """The positive values that a split's weights take, and how many of each a split has on average."""
        moves, chances = np.zeros(1), np.full(1, 2.0)
        if self.method == "perturbed":
            moves, chances = np.array([-1.0, 1.0]), np.ones(2)
        elif self.method == "uniform":
            moves, chances = np.polynomial.legendre.leggauss(128)
        weights, counts = np.unique(self.weights[self.weights > 0], return_counts=True)
        values = weights[:, None] + self._shift * moves
        return values[values > 0], np.outer(counts.astype(np.float64), chances / 2)[values > 0]

    def _split(self, mass: Doubles, random: np.random.Generator) -> np.ndarray:
        if self.method == "deterministic":
            return np.kron(mass, self.weights)
        children = self._drawn(mass.size, random)
        children *= mass.reshape(-1, 1)
        children = children.reshape(mass.shape + self.weights.shape)
        interleaved = children.transpose(0, 2, 1, 3) if mass.ndim == 2 else children
        return interleaved.reshape(np.multiply(mass.shape, self.weights.shape))

    def _drawn(self, parents: int, random: np.random.Generator) -> Doubles:
        """The weights of each parent's split, as [parent, child]."""
        weights = self.weights.ravel()
        shape = parents, len(weights)
        if self.method == "shuffled":
            return random.permuted(np.broadcast_to(weights, shape), axis=1)
        if self.method == "lognormal":
            return weights * random.lognormal(-(self.sigma**2) / 2, self.sigma, shape)
        moves = random.uniform(-1, 1, shape)
        if self.method == "perturbed":
            np.copysign(1.0, moves, out=moves)
        # Zero weights stay zero, so that the measure keeps its Cantor support.
        moves *= self._shift * (weights > 0)
        moves += weights
        return moves


def _rebinned(mass: Doubles, shape: tuple[int, ...]) -> Doubles:
    """The same mass shared among other equal cells in proportion to their overlap."""
    if mass.shape == shape:
        return mass
    from scipy import sparse

    for axis in np.argsort(np.divide(shape, mass.shape)):
        old, new = mass.shape[axis], shape[axis]
        edges = np.union1d(np.arange(old + 1) * new, np.arange(new + 1) * old)
        shares = sparse.csr_array((np.diff(edges) / new, (edges[:-1] // old, edges[:-1] // new)), (new, old))
        mass = (shares @ mass.swapaxes(0, axis)).swapaxes(0, axis)
    return np.ascontiguousarray(mass)


def _filtered(mass: Doubles, lengths: tuple[float, ...], blur: float, order: float) -> Doubles:
    """A Gaussian blur and the integral (1 - Δ/k0²)^(-order/2), with mirrored edges. Both keep the total mass.

    Δ is the grid's own Laplacian, whose kernels are positive and do not ring round a spike.
    """
    from scipy import fft

    longest = max(lengths)
    axes = [
        (2 * count * longest / length * np.sin(np.arange(count) * (np.pi / 2 / count))) ** 2
        for count, length in zip(mass.shape, lengths, strict=True)
    ]
    laplacian = sum(np.ix_(*axes))
    modes = fft.dctn(mass, workers=thread_count())
    modes *= np.exp(-order / 2 * np.log1p(laplacian / np.pi**2) - min(blur / longest, 1e3) ** 2 / 2 * laplacian)
    return np.maximum(fft.idctn(modes, overwrite_x=True, workers=thread_count()), 0)
