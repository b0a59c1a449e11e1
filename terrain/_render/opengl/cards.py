"""Flat cards by the hundred thousand: billboards and tufts of grass.

VTK has no instancing for our shaders, and a mesh would repeat each card's numbers at four corners, in two copies.
So the numbers are a texture, which cards.glsl reads while one small mesh is drawn over and over.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from terrain._render.draw_data import Cards, Mesh
from terrain._render.opengl.gl import ShaderActor, texture_of

_ROW = 256
"""Cards in a row of the texture, as in cards.glsl."""
_MOST_ROWS_AT_ONCE = 64


class CardActor:
    def __init__(self, renderer: Any, cards: Cards, shader: str) -> None:
        """`shader` is the name of its two files."""
        batches = math.ceil(len(cards) / (_ROW * _MOST_ROWS_AT_ONCE))
        rows = math.ceil(len(cards) / (_ROW * batches))
        # The cards that fill the last rows have no size.
        table = np.zeros((batches * rows * _ROW, 12), np.float32)
        table[: len(cards), : cards.shape[1]] = cards
        corners = np.arange(4 * rows * _ROW, dtype=np.int32).reshape(-1, 4)
        mesh = Mesh(np.zeros((corners.size, 3), np.float32), corners[:, (0, 1, 2, 0, 2, 3)].reshape(-1, 3))
        self._window, self._first_rows = renderer.GetRenderWindow(), range(0, batches * rows, rows)
        self._table = texture_of(renderer, table.reshape(batches * rows, -1, 4))
        self._actor = ShaderActor(renderer, mesh, f"{shader}.vert", f"{shader}.frag")

    def draw(self, values: Mapping[str, Any]) -> None:
        for row in self._first_rows:
            self._actor.draw({**values, "cards": self._table, "first_row": row})

    def release(self) -> None:
        self._actor.release()
        self._table.ReleaseGraphicsResources(self._window)
