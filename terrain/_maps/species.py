"""Which plants a land has, how densely they fill open ground, and which of them each of its `trees` is."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from terrain._catalogue.climates import CLIMATES
from terrain._catalogue.niches import Factor
from terrain._catalogue.species import SPECIES
from terrain._core.grid import Samples, Window
from terrain._landforms.filters import ramp
from terrain._maps.cover.local_climate import usual_weather
from terrain._maps.cover.materials import Cover, basic_shares, cover_overview
from terrain._maps.cover.niches import suitability
from terrain._maps.cover.zonation import cover_key, zonation
from terrain._scene.land import Land
from terrain._scene.scene import Scene

_LEAST_SHARE = 5e-4
"""Of the land's plants. A species with fewer is not worth a model, and is left out everywhere."""
_LEAST_AREA = 2500.0
"""Square metres, if it stood as densely as a wood. Nor is a species that would fill less."""
_STEEPEST = 0.9
"""The gradient above which few plants find room to stand."""
_HARDIEST: dict[Factor, float] = {"temperature": 2.0, "humidity": 0.3}
"""Where trees stand in colder or drier places than this, they are those of this."""
_ANYWHERE = 1e-4
"""The density of trees that stands for those that a scene's own mask puts on bare ground."""
_STAND = 170.0
"""Metres across a stand of one species."""
_MIXED = 0.03
"""A species' weight outside its stands, against 1 in them."""


def possible_species(scene: Scene) -> tuple[str, ...]:
    """None where the scene says what stands for its trees, or has taken the names of all that would suit it."""
    if any(table.name == "trees" and (table.given("shape") or table.model) for table in scene.scatters):
        return ()
    free = tuple(name for name in SPECIES if name not in scene.own_names)
    return free if len(free) == len(SPECIES) or scene.climate_varies or _suited_to_palette(scene, free) else ()


def species_of(land: Land) -> tuple[str, ...]:
    """Those of the whole land, whatever the window and the size. Only a varying climate needs a look at it."""
    scene, possible = land.scene, possible_species(land.scene)
    planted = any(table.name == "trees" and table.mask is not None for table in scene.scatters)
    if not scene.climate_varies:
        return _suited_to_palette(scene, possible) if planted or CLIMATES[scene.render.palette].woods >= 0 else ()

    def present() -> tuple[str, ...]:
        ground, window = cover_overview(land)
        weights = _weights(land, ground, window, possible)
        if planted:
            weights /= weights.sum(axis=0)
        totals = (weights * ((ground.water == 0) & (ground.factors["slope"] < _STEEPEST))).sum(axis=(1, 2))
        fewest = _LEAST_AREA / (window.grid.cell_size * window.grid.cell_north)
        least = max(_LEAST_SHARE * totals.sum(), min(fewest, totals.max()), _ANYWHERE * window.count)
        return tuple(name for name, total in zip(possible, totals, strict=True) if total >= least)

    return land.once(("species", planted, possible, *cover_key(scene)), present) if possible else ()


def plant_density(land: Land, ground: Cover, window: Window) -> Samples:
    """From 0 to 1: the trees of woods and meadows, and where the climate varies, the plants of open ground too."""
    if not (land.scene.climate_varies and possible_species(land.scene)):
        return _in_woods(ground)
    names = species_of(land)
    return np.minimum(sum(_in_open(land, ground, window, names).values(), _in_woods(ground)), float(bool(names)))


def species_at(land: Land, ground: Cover, window: Window, points: np.ndarray) -> NDArray[np.intp]:
    """For each point in the window, the place of its species in `species_of`; -1 if the land has none."""
    if not (names := species_of(land)):
        return np.full(len(points), -1, np.intp)
    grid = window.grid
    rows = grid.rows - 1 - np.rint(points["y"] / grid.cell_north).astype(np.intp) - window.row
    columns = np.rint(points["x"] / grid.cell_size).astype(np.intp) - window.column
    totals = _weights(land, ground, window, names)[:, rows, columns].cumsum(axis=0)
    # A point's millimetres are random, and its own.
    draws = ((np.rint(1000 * points["x"]) * 7919 + np.rint(1000 * points["y"]) * 613) % 1021 + 0.5) / 1021
    return (totals < draws * totals[-1]).sum(axis=0)


def _weights(land: Land, ground: Cover, window: Window, names: Sequence[str]) -> Samples:
    """[species, row, column]: the density of each."""
    factors = _usual_factors(land.scene, window.shape) | dict(ground.factors)
    factors |= {name: np.maximum(factors[name], least) for name, least in _HARDIEST.items()}
    weights = np.zeros((len(names), *window.shape), np.float32)
    for weight, name in zip(weights, names, strict=True):
        if (row := SPECIES[name]).in_woods:
            weight += row.in_woods * suitability(row.where, factors)
            if weight.any():
                weight *= _MIXED + np.square(_stands(land, name, window))
            # Some tree must stand where none is at home.
            weight += 1e-6 * row.in_woods
    weights *= (_in_woods(ground) + _ANYWHERE) / np.maximum(weights.sum(axis=0), 1e-9)
    for name, density in _in_open(land, ground, window, names).items():
        weights[names.index(name)] += density
    return weights


def _in_woods(ground: Cover) -> Samples:
    share = basic_shares(ground._replace(snow=0 * ground.snow) if ground.winter else ground)
    woods, strays = share["forest"], ground.strays * share["grass"] * (1 - ground.dryness)
    return np.minimum(woods * (0.35 + 0.75 * woods) + strays, 1)


def _in_open(land: Land, ground: Cover, window: Window, names: Sequence[str]) -> dict[str, Samples]:
    if not land.scene.climate_varies:
        return {}
    share, factors, found = basic_shares(ground), ground.factors, {}
    barren = (0.7 * share["sand"] + 0.4 * share["scree"]) * (1 - factors["shore"]) * (1 - factors["wash"])
    soil = share["grass"] + barren
    for name in names:
        if SPECIES[name].in_open and (suits := suitability(SPECIES[name].where, factors)).any():
            found[name] = SPECIES[name].in_open * suits * soil * _stands(land, name, window)
    return found


def _stands(land: Land, name: str, window: Window) -> Samples:
    return ramp(zonation(land).noise(name, _STAND, 0.7, window), -0.2, 0.9)


def _suited_to_palette(scene: Scene, names: Sequence[str]) -> tuple[str, ...]:
    factors = _usual_factors(scene, (1, 1))
    return tuple(name for name in names if SPECIES[name].in_woods * suitability(SPECIES[name].where, factors) > 0)


def _usual_factors(scene: Scene, shape: tuple[int, int]) -> dict[Factor, Samples]:
    """Those of the palette's woods."""
    temperature, humidity = usual_weather(CLIMATES[scene.render.palette])
    usual: dict[Factor, float] = {"temperature": temperature, "humidity": humidity, "wetness": 0, "coast": 0}
    return {name: np.full(shape, max(value, _HARDIEST.get(name, 0)), np.float32) for name, value in usual.items()}
