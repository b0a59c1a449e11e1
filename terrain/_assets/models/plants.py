"""The model of a species, from its row in the catalogue."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from PIL import Image

from terrain._assets.canvas import Canvas
from terrain._assets.colours import Pixels
from terrain._assets.models import bark, crowns, foliage, stems
from terrain._assets.models.billboard import add_billboard, cut_out
from terrain._assets.models.model import BARK, CLUMP, NEAR, SPRAY, VARIANTS, Cell, Mesh, Model
from terrain._catalogue.climates import linear
from terrain._catalogue.species import Species
from terrain._core.randomness import generator


class Form(NamedTuple):
    levels: Callable[[np.random.Generator, Species], list[Mesh]]
    foliage: Callable[[Canvas, bool], None] | None
    bark: Callable[[Canvas], None] = bark.furrowed


FORMS = {
    "conifer": Form(stems.conifer, foliage.frond),
    "pine": Form(partial(crowns.plant, crowns.PINE), foliage.needles),
    "broadleaf": Form(crowns.broadleaf, foliage.leaves),
    "weeping": Form(crowns.weeping, foliage.strands),
    "umbrella": Form(partial(crowns.plant, crowns.UMBRELLA), foliage.leaflets),
    "palm": Form(stems.palm, foliage.pinnate, bark.ringed),
    "shrub": Form(partial(crowns.plant, crowns.SHRUB), foliage.leaflets),
    "cactus": Form(stems.cactus, None, bark.ribbed),
    "reed": Form(stems.reed, foliage.stalks),
}

LEAF_GAIN = 1.35
"""Leaves in the atlas are this much brighter than their row says, since the vertices' colours darken them."""
_LEAST_DRAWN = 256
"""Pixels. Smaller cells of leaves are reduced from this, as needles drawn a pixel wide would fill them."""


@lru_cache(maxsize=32)
def plant_model(species: Species, size: int = 1024) -> Model:
    """`size` is the atlas's side, a power of two from 128."""
    form, atlas = FORMS[species.form], np.zeros((size, size, 4), np.uint8)
    for cell in (SPRAY, CLUMP):
        side = len(cell.of(atlas))
        canvas = Canvas(species.form, max(side, _LEAST_DRAWN), 1, LEAF_GAIN * linear(species.leaves))
        if form.foliage:
            canvas.height[:] = -1
            form.foliage(canvas, cell is CLUMP)
        _put(canvas, atlas, cell)
    canvas = Canvas("bark", size // 2, 1, linear(species.bark))
    form.bark(canvas)
    _put(canvas, atlas, BARK)
    variants = []
    for variant in range(VARIANTS):
        random = generator(variant, "plant", f"{species.form} {species.height:g}")
        levels = _fitted(form.levels(random, species), species)
        variants.append((*levels, add_billboard(levels[NEAR], atlas, variant)))
    return Model(tuple(variants), atlas)


def _put(canvas: Canvas, atlas: Pixels, cell: Cell) -> None:
    covered = canvas.height > -1
    mean = canvas.colour[covered].mean(axis=0, dtype=float)
    pixels = cut_out(canvas.colour * (canvas.base / np.maximum(mean, 1e-9)).astype(np.float32), covered)
    rows, columns, _ = cell.of(atlas).shape
    # As CMYK the channels are averaged alike, and clear pixels keep their colour.
    image = Image.frombytes("CMYK", covered.shape, pixels.tobytes())
    cell.of(atlas)[:] = np.asarray(image.reduce((canvas.size // columns, canvas.size // rows)))


def _fitted(levels: list[Mesh], species: Species) -> list[Mesh]:
    """Scaled to the species' height."""
    scale = np.float32(species.height / levels[NEAR].positions[:, 2].max())
    return [level._replace(positions=level.positions * scale) for level in levels]
