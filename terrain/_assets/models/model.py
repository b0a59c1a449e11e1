"""What a model consists of: plain arrays, and one image."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrain._assets.colours import Pixels
from terrain._core.grid import Samples

VARIANTS = 3
NEAR, MIDDLE, FAR = 0, 1, 2
ALPHA_CUTOFF = 0.4
"""Under a half, so that crowns do not thin out in a texture's smaller mipmaps."""


class Mesh(NamedTuple):
    """Metres east, north and up from the point on the ground, at scale 1. It reaches a little below that."""

    positions: Samples
    normals: Samples
    """Those of leaves point out of the crown. Use them unflipped on both sides where the renderer allows."""
    uvs: Samples
    """From the top left corner of the atlas."""
    colours: Samples
    """Linear RGB from 0 to 1, which multiplies the atlas: occlusion, and differences between boughs."""
    triangles: NDArray[np.uint32]
    """Counter-clockwise, seen from where the normals point."""


@dataclass(frozen=True, eq=False)
class Model:
    variants: tuple[tuple[Mesh, ...], ...]
    """Each has the levels `NEAR`, `MIDDLE` and `FAR`. A plant's last is a billboard of crossed pictures."""
    atlas: Pixels
    """sRGB and alpha, not premultiplied."""
    cut_out: bool = True
    roughness: float = 0.85
    normal_map: Pixels | None = None
    """Laid out as the atlas is, with green up."""

    def tinted(self, colour: Samples) -> "Model":
        """Multiplied by this linear colour."""
        variants = (tuple(mesh._replace(colours=mesh.colours * colour) for mesh in levels) for levels in self.variants)
        return replace(self, variants=tuple(variants))


class Cell(NamedTuple):
    """A part of an atlas, in shares of its side."""

    left: float
    top: float
    width: float
    height: float

    def uvs(self, shares: np.ndarray) -> np.ndarray:
        """Places from 0 to 1 within the cell, kept clear of its neighbours' pixels."""
        return np.add((self.left, self.top), (_MARGIN + (1 - 2 * _MARGIN) * shares) * (self.width, self.height))

    def of(self, atlas: Pixels) -> Pixels:
        left, top, width, height = (round(share * len(atlas)) for share in self)
        return atlas[top : top + height, left : left + width]

    def holds(self, uvs: np.ndarray) -> NDArray[np.bool_]:
        return np.all((uvs >= (self.left, self.top)) & (uvs <= (self.left + self.width, self.top + self.height)), -1)


_MARGIN = 0.016

SPRAY = Cell(0, 0, 0.5, 0.5)
"""Leaves for the near level."""
CLUMP = Cell(0.5, 0, 0.25, 0.25)
"""More and smaller leaves, for the larger cards of the middle level."""
BARK = Cell(0, 0.5, 0.25, 0.5)
SIDE_VIEWS = tuple(Cell(left, 0.5, 0.25, 0.5) for left in (0.25, 0.5, 0.75))
TOP_VIEWS = tuple(Cell(left, top, 0.25, 0.25) for left, top in ((0.75, 0), (0.5, 0.25), (0.75, 0.25)))
