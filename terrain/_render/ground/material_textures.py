"""The land's repeating textures side by side, as close_up.glsl reads them.

Colours are held as ratios to their mean, because the shader gives each place a colour of its own.
"""

from functools import lru_cache

import numpy as np

from terrain._assets.colours import to_bytes, to_linear
from terrain._assets.textures.texture_set import TextureSet, texture_set
from terrain._catalogue.materials import BASIC_MATERIALS, MATERIALS, Material
from terrain._core.grid import Samples, Window
from terrain._core.parallel import for_each
from terrain._maps.cover.materials import Cover, shares
from terrain._maps.land_assets import LITTER, SOIL, material_colour, mean_layer_colour, surface_of, textures_of
from terrain._render.draw_data import Bytes, as_bytes
from terrain._render.ground.palette import drawn_variants
from terrain._scene.land import Land

_TEXELS, _MARGIN, _COLUMNS = 512, 32, 4
_BRIGHTEST = 4.0
"""The greatest ratio of brightness that the normals' third channel holds."""
_ECHOES = {"rock": (5.3, 0.75, 0.19, 0.5), "ice": (4.3, 0.7, 0.23, 0.4), "stones": (3.7, 0.45, 0.6, 0.0)}
"""Rock and ice look alike at many scales, so two more copies are laid over them: the size and strength of each."""
_FAINT_ECHO = (4.7, 0.3, 1.0, 0.0)
_NO_ECHO = (1.0, 0.0, 1.0, 0.0)


def material_textures(land: Land) -> dict[str, np.ndarray]:
    """By the names of their samplers. The slots are the basic materials, bare soil, the variants and the layers."""
    rows = [(MATERIALS[name], material_colour(land, name)) for name in (*BASIC_MATERIALS, *drawn_variants(land))]
    rows.insert(len(BASIC_MATERIALS), (SOIL, LITTER))
    slots = for_each(lambda row: _made(row[0], *row[1].round(3).tolist()), rows)
    for layer in land.scene.layers:
        if layer.texture:
            slots.append(_slot(textures_of(land, layer.name, _TEXELS), _NO_ECHO))
        else:
            like = slots[[material for material, _ in rows].index(surface_of(layer))]
            slots.append((like[0], like[1], like[2].copy()))
            slots[-1][2][0, 3] = layer.metres_across
    colours, normals, sizes = zip(*slots, strict=True)
    images = {"texture_colours": _packed(colours), "texture_normals": _packed(normals)}
    return images | {"texture_sizes": np.stack(sizes, axis=1)}


def layer_maps(land: Land, ground: Cover, window: Window) -> dict[str, Bytes]:
    """`GroundMaps.layer_map` and `layer_surface_map`."""
    if not ground.layers:
        return {}
    visible = shares(ground)
    weights = np.stack([visible[layer.table.name] for layer in ground.layers], axis=-1)
    opacity, tables = weights.sum(axis=-1), [layer.table for layer in ground.layers]
    colours = weights @ np.array([mean_layer_colour(land, table) * (not table.photograph) for table in tables])
    for number, table in enumerate(tables):
        if table.photograph:
            colours += weights[..., number, None] * np.moveaxis(table.photograph.colours(window), 0, -1)
    patterns = [None if table.texture else surface_of(table).pattern for table in tables]
    rocky, grassy = (weights @ np.array([own == kind for own in patterns], np.float32) for kind in ("rock", "turf"))
    slots = len(BASIC_MATERIALS) + 1 + len(drawn_variants(land)) + weights.argmax(axis=-1)
    photographed = weights @ np.array([bool(table.photograph) for table in tables], np.float32)
    unique = photographed if ground.road is None else np.maximum(photographed, opacity * (ground.road > 0))
    return {
        "layer_map": as_bytes(*np.sqrt(np.moveaxis(colours, -1, 0) * opacity), opacity),
        "layer_surface_map": as_bytes(rocky, grassy, slots / 255, unique),
    }


@lru_cache(maxsize=32)
def _made(material: Material, *colour: float) -> tuple[Bytes, Bytes, Samples]:
    return _slot(texture_set(material, colour, _TEXELS), _ECHOES.get(material.pattern, _FAINT_ECHO))


def _slot(textures: TextureSet, echoes: tuple[float, ...]) -> tuple[Bytes, Bytes, Samples]:
    ratios = to_linear(textures.colour) / np.maximum(textures.mean, 1e-4)
    peaks = np.maximum(ratios.max(axis=0).max(axis=0), 1)
    normals = np.dstack([textures.normal[..., :2], to_bytes(ratios[..., 1] / _BRIGHTEST)])
    return to_bytes(ratios / peaks), normals, np.array([(*peaks, textures.tile), echoes], np.float32)


def _packed(images: tuple[Bytes, ...]) -> Bytes:
    """Each goes on past its edges, so that mipmaps do not mix neighbours."""
    side = _TEXELS + 2 * _MARGIN
    whole = np.zeros((-(-len(images) // _COLUMNS), side, _COLUMNS, side, 4), np.uint8)
    for slot, image in enumerate(images):
        whole[slot // _COLUMNS, :, slot % _COLUMNS, :, :3] = np.pad(image, [(_MARGIN,) * 2] * 2 + [(0, 0)], "wrap")
    return whole.reshape(-1, _COLUMNS * side, 4)
