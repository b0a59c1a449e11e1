"""Setting a recipe's parameters by building landscapes and measuring them.

This is Gauss-Newton on the parameters' logarithms, with a pull towards their starting values. Every round draws a new
seed and the steps shrink, so the result suits the kind of landscape and not one seed (Robbins and Monro, 1951).
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from terrain._core.grid import Doubles
from terrain._core.parallel import for_each
from terrain._core.progress import Task
from terrain._fit.recipe import Recipe, Settings, Tables
from terrain._fit.traits import MEDIAN_SLOPE_TOLERANCE, Traits
from terrain._scene.land import Land
from terrain._scene.sources import open_scene

_FIRST_SEED = 1000
_QUICK_SIDE = 257
_GAINS = (1.0, 1.0, 1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3)
_ROUNDS_WITH_JACOBIAN = 4
_SAMPLES_PER_ROUND = 1.6e6
_MOST_SEEDS = 4
_NUDGE = 0.7
_LONGEST_STEP = 1.3
_NOISY_STEP = 0.6
"""A step that changes the misfit about as much as a new seed does. These three are in spreads."""
_SEED_NOISE = 6
"""How much a new seed alone can raise the cost. A step that raises it more is taken back."""
_MEDIAN_SLOPE = 1


def calibrated(recipe: Recipe) -> Settings:
    return _Calibration(recipe).eroded() if recipe.erode else _Calibration(recipe).fractal()


def traits_of(tables: Tables) -> Traits:
    land = Land.of(open_scene(tables))
    heights = land.heights().astype(np.float64)
    if "water" in tables:
        heights[heights <= tables["water"]["level"]] = np.nan
    return Traits.of(heights, (land.grid.cell_north, land.grid.cell_size))


def _cost(position: Doubles, misfit: Doubles) -> float:
    return float(position @ position + misfit @ misfit)


class _Calibration:
    """A position holds each parameter's distance from its start, in spreads."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._parameters = recipe.parameters()
        limits = [np.log([p.low / p.start, p.high / p.start]) / p.spread for p in self._parameters.values()]
        self._limits = np.array(limits).T
        self._seeds = int(np.clip(round(_SAMPLES_PER_ROUND / recipe.original.grid.whole.count), 1, _MOST_SEEDS))

    def fractal(self) -> Settings:
        """With g and the relief measured, only the wavelength is left to give the slopes."""
        position = np.zeros(1)
        with Task("Fitting", len(_GAINS)) as task:
            for number, gain in enumerate(_GAINS):
                # Slopes fall about as fast as the wavelength grows.
                excess = self._mean_misfit(position, number)[_MEDIAN_SLOPE] * MEDIAN_SLOPE_TOLERANCE
                position = np.clip(
                    position + 1.3 * gain * excess / self._parameters["wavelength"].spread, *self._limits
                )
                task.advance()
        return self._settings(position)

    def eroded(self) -> Settings:
        position, jacobian = np.zeros(len(self._parameters)), np.empty(0)
        with Task("Fitting", len(_GAINS)) as task:
            misfit = self._mean_misfit(position, 0)
            for number, gain in enumerate(_GAINS):
                if number < _ROUNDS_WITH_JACOBIAN:
                    fresh = self._jacobian(position, _FIRST_SEED - 1 - number)
                    jacobian = (jacobian + fresh) / 2 if number else fresh
                step = gain * self._step(position, misfit, jacobian, 1 / gain)
                found = self._mean_misfit(position + step, number + 1)
                # The quick trials can mislead, so what the whole map did corrects them (Broyden, 1965).
                jacobian = jacobian + np.outer(found - misfit - jacobian @ step, step) / (step @ step + _NOISY_STEP**2)
                if _cost(position + step, found) < _cost(position, misfit) + _SEED_NOISE:
                    position, misfit = position + step, found
                task.advance()
        return self._settings(position)

    def _step(self, position: Doubles, misfit: Doubles, jacobian: Doubles, damping: float) -> Doubles:
        """Damping stops the parameters that matter least from wandering once the Jacobian is no longer renewed."""
        from scipy.optimize import lsq_linear

        pull = np.eye(len(position))
        low, high = np.clip(self._limits - position, -_LONGEST_STEP, _LONGEST_STEP)
        matrix, target = np.vstack([jacobian, pull, damping * pull]), np.concatenate([-misfit, -position, 0 * position])
        return np.asarray(lsq_linear(matrix, target, (low, high + 1e-9), method="bvls").x)

    def _jacobian(self, position: Doubles, seed: int) -> Doubles:
        """The misfit's change with each parameter, as [figure, parameter]."""
        nudges = np.where(position + _NUDGE > self._limits[1], -_NUDGE, _NUDGE)
        centre, *nudged = for_each(partial(self._quick_misfit, seed=seed), [position, *(position + np.diag(nudges))])
        return (np.array(nudged) - centre).T / nudges

    def _quick_misfit(self, position: Doubles, seed: int) -> Doubles:
        """Short lags are measured on a small part of the map, and the rest on a coarse copy of all of it."""
        recipe, settings = self._recipe, self._settings(position)
        halvings = max(round(math.log2(math.sqrt(recipe.original.grid.whole.count) / _QUICK_SIDE)), 0)
        traits = traits_of(recipe.overview(settings, seed, 2**halvings))
        if halvings:
            near = traits_of(recipe.part(settings, seed, _QUICK_SIDE))
            by_octave = np.concatenate([near.by_octave[: halvings + 1], traits.by_octave[1:-halvings]])
            traits = replace(traits, by_octave=by_octave, by_height=near.by_height)
        return traits.misfit(recipe.original.traits)

    def _mean_misfit(self, position: Doubles, number: int) -> Doubles:
        def misfit(draw: int) -> Doubles:
            tables = self._recipe.scene(self._settings(position), _FIRST_SEED + number * self._seeds + draw)
            return traits_of(tables).misfit(self._recipe.original.traits)

        return np.asarray(np.mean(for_each(misfit, range(self._seeds)), axis=0))

    def _settings(self, position: Doubles) -> Settings:
        return {
            name: float(np.clip(parameter.start * np.exp(parameter.spread * distance), parameter.low, parameter.high))
            for (name, parameter), distance in zip(self._parameters.items(), position, strict=True)
        }
