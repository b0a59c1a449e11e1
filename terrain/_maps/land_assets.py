"""The textures and models of one land. The picture draws them, and exports write them."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from terrain._assets.models.model import Model
from terrain._assets.models.plants import plant_model
from terrain._assets.models.posts import post_model
from terrain._assets.models.rocks import rock_model
from terrain._assets.textures.texture_set import TextureSet, texture_set
from terrain._assets.user_files.images import image_texture_set
from terrain._catalogue.climates import CLIMATES, linear
from terrain._catalogue.materials import MATERIALS, Material
from terrain._catalogue.species import SPECIES
from terrain._core.grid import Samples
from terrain._maps.cover.colours import Colours, layer_colour, main_climate
from terrain._maps.cover.materials import basic_shares, cover_key, cover_overview
from terrain._maps.habitat import scatters
from terrain._maps.scatter import find_scatter
from terrain._maps.species import possible_species, species_of
from terrain._scene.land import Land
from terrain._scene.tables.cover import LayerSettings

SOIL = Material("Bare soil, for a layer that names no surface.", "soil", 4, 0.9)
LITTER, LITTER_SHARE = linear("625a3a"), 0.5
"""A climate's `forest` is the colour of its crowns. The floor beneath them is partly this."""

_SHAPES = {
    "conifer": replace(SPECIES["spruce"], height=15, width=5.8),
    "broadleaf": replace(SPECIES["oak"], height=12, width=8),
    "bush": replace(SPECIES["juniper"], height=1.5, width=2.2),
}
_TIMBER = "8a7452"
_CONIFEROUS = 0.4
"""The `Climate.conifers` from which a plain tree is a conifer."""


def textures_of(land: Land, name: str, size: int = 1024) -> TextureSet:
    """The repeating textures of one of `material_names`."""
    if (layer := find_layer(land, name)) is None:
        return texture_set(MATERIALS[name], material_colour(land, name), size)
    surface = surface_of(layer)
    if layer.texture:
        tint = layer_colour(layer) if layer.given("colour") else None
        return image_texture_set(layer.texture, replace(surface, tile=layer.metres_across), size, tint)
    return texture_set(surface, mean_layer_colour(land, layer), size).scaled(layer.metres_across)


def find_layer(land: Land, name: str) -> LayerSettings | None:
    return next((layer for layer in land.scene.layers if layer.name == name), None)


def mean_layer_colour(land: Land, layer: LayerSettings) -> Samples:
    if layer.like and not (layer.texture or layer.given("colour")):
        return material_colour(land, layer.like)
    return layer_colour(layer)


def surface_of(layer: LayerSettings) -> Material:
    return MATERIALS[layer.like] if layer.like else SOIL


def material_colour(land: Land, name: str) -> Samples:
    """Its mean linear colour, over the ground that it covers."""
    if colour := MATERIALS[name].colour:
        return linear(colour)

    def mean() -> Samples:
        ground, _ = cover_overview(land)
        weights = basic_shares(ground)[name] * np.equal(ground.water, 0) + 1e-6
        channels = Colours(ground, CLIMATES[land.scene.render.palette]).of_material(name)
        return np.array([np.sum(weights * channel) / weights.sum() for channel in channels], np.float32)

    found = land.once(("material colour", name, *cover_key(land.scene)), mean)
    return found + LITTER_SHARE * (LITTER - found) if name == "forest" else found


def set_names(land: Land) -> tuple[str, ...]:
    """The sets of points that each have one model: the species in place of `trees`, and the other scatters."""
    others = [scatter.name for scatter in scatters(land.scene)]
    return (*species_of(land), *others[1:]) if possible_species(land.scene) else tuple(others)


def model_of(land: Land, name: str, size: int = 1024) -> Model:
    """The model of a species or a scatter. `size` is the side of a plant's atlas."""
    scatter = find_scatter(land, name)
    colour = scatter.table.colour
    if scatter.table.model:
        # Only a user's model needs trimesh, which is slow to import.
        from terrain._assets.user_files.models import read_model

        model = read_model(scatter.table.model, 2 * size)
        return model.tinted(linear(colour)) if colour else model
    if scatter.species:
        species = SPECIES[scatter.species]
        return plant_model(replace(species, leaves=colour or species.leaves), size)
    if scatter.shape == "rock":
        return rock_model(linear(colour) if colour else material_colour(land, "rock"), max(size // 2, 64))
    if scatter.shape == "post":
        return post_model(linear(colour or _TIMBER))
    climate = CLIMATES[main_climate(land)]
    tree = "conifer" if climate.conifers >= _CONIFEROUS else "broadleaf"
    plant = _SHAPES[tree if scatter.shape == "tree" else scatter.shape]
    return plant_model(replace(plant, leaves=colour or climate.forest), size)


def variant_numbers(points: np.ndarray, model: Model) -> NDArray[np.intp]:
    """Which of the model's variants stands at each point. Import scripts repeat this rule."""
    return np.rint(10 * points["rotation"]).astype(np.intp) % len(model.variants)
