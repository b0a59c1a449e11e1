"""The land as the sheet sees it: read once on a grid of the sheet's own size, and generalised to its scale."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from terrain._core.changes import Box, box_of
from terrain._core.cropping import resampled_window
from terrain._core.grid import Doubles, Samples, Window
from terrain._core.raster import Raster
from terrain._core.surface import evaluate
from terrain._export.cartography.page import Page
from terrain._export.cartography.style import COVERS, INCH
from terrain._landforms.filters import blurred
from terrain._landforms.water.standing import with_sea
from terrain._maps.cover.materials import basic_shares, cover
from terrain._scene.land import Land

_MOST_SAMPLES = 4097
_SAMPLES_A_PIXEL = 0.75
_COVER_SPACING = 0.3
"""Millimetres between the samples of woods and rock, whose edges are smoothed anyway."""
_HIGHEST_COAST = 60.0
"""Metres. A void is the sea if the ground around it is mostly lower, and one such void reaches the map's edge."""


@dataclass(frozen=True)
class MappedLand:
    land: Land
    """On the sheet's grid. Its window covers the frame."""
    page: Page
    heights: Samples

    @classmethod
    def of(cls, land: Land, page: Page, dpi: int) -> "MappedLand":
        samples = min(round(page.longer_side / INCH * dpi * _SAMPLES_A_PIXEL), _MOST_SAMPLES)
        if land.scene.size_requested:
            samples = min(samples, max(land.window.shape))
        resampled = land.at(resampled_window(land.window, max(samples, 3)))
        heights = resampled.heights()
        if samples > max(land.window.shape) and all(entry.kind == "import" for entry in land.scene.entries):
            # Interpolation must not add to a surveyed summit.
            heights = heights.clip(*land.own_range())
        return cls(resampled, page, heights)

    @property
    def window(self) -> Window:
        return self.land.window

    @property
    def cell(self) -> float:
        """Millimetres between samples."""
        return self.window.grid.cell_size * self.page.per_metre

    @property
    def pixel_box(self) -> Box:
        """The page's millimetres around an image of the samples."""
        corners = self.page.placed(np.reshape(box_of(self.window), (2, 2)))
        left, bottom, right, top = (corners + np.array([[-0.5], [0.5]]) * self.cell).ravel()
        return left, bottom, right, top

    def smoothed(self, values: np.ndarray, millimetres: float) -> Samples:
        return blurred(np.asarray(values, np.float32), self.window.grid, millimetres / self.page.per_metre)

    @cached_property
    def sea_depth(self) -> Samples:
        """Metres; 0 on land and where the depth is not known."""
        land, dry = self.land, np.zeros(self.window.shape, np.float32)
        return with_sea(dry, land.surface, land.scene.sea_level, self.window, lambda _: self.heights)

    @cached_property
    def sea(self) -> np.ndarray:
        return (self.sea_depth > 0) | self._unsurveyed_sea()

    @cached_property
    def no_data(self) -> np.ndarray:
        return self._voids & ~self.sea

    @cached_property
    def dry(self) -> np.ndarray:
        return ~(self.sea | self._voids)

    @cached_property
    def height_range(self) -> tuple[float, float]:
        """Of the dry land."""
        heights = self.heights[self.dry] if self.dry.any() else self.heights
        return float(heights.min()), float(heights.max())

    @cached_property
    def covers(self) -> dict[str, Samples]:
        """The share of the ground under each of `COVERS`, and then under each of the scene's layers."""
        layers = [layer.name for layer in self.land.scene.layers]
        samples = min(round(self.page.longer_side / _COVER_SPACING), max(self.window.shape))
        coarse = resampled_window(self.window, samples)

        def read(block: Window) -> Samples:
            found = basic_shares(ground := cover(self.land, block))
            kinds = {**found, "rock": found["rock"] + found["scree"], "woods": found["forest"]}
            kinds["marsh"] = found["grass"] * ground.variants.get("bog", 0)
            return np.stack([*(kinds[name] for name in COVERS), *(found[name] for name in layers)], axis=-1)

        # What the whole land decides is worked out on this thread, which has the cores.
        read(Window(coarse.grid, coarse.row, coarse.column, 1, 1))
        shares = evaluate(read, coarse, len(COVERS) + len(layers))
        rows, columns = self.window.positions_in(*coarse.grid.shape)
        names = [*COVERS, *(f"layer {name}" for name in layers)]
        return {
            name: Raster(np.ascontiguousarray(shares[..., index]), "linear").on_lattice(
                np.clip(rows - coarse.row, 0, coarse.rows - 1), np.clip(columns - coarse.column, 0, coarse.columns - 1)
            )
            for index, name in enumerate(names)
        }

    def at(self, values: np.ndarray, points: Doubles) -> np.ndarray:
        """The samples nearest to these metres east and north."""
        window = self.window
        columns = np.rint((points[:, 0] - window.east[0, 0]) / window.grid.cell_size).astype(np.intp)
        rows = np.rint((window.north[0, 0] - points[:, 1]) / window.grid.cell_north).astype(np.intp)
        return values[rows.clip(0, window.rows - 1), columns.clip(0, window.columns - 1)]

    @cached_property
    def by_unsurveyed_sea(self) -> np.ndarray:
        """Within about a cell of the file."""
        return self.smoothed(self.sea & self._voids, self.land.scene.grid.cell_size * self.page.per_metre) > 0.1

    @cached_property
    def _voids(self) -> np.ndarray:
        """With the corners of a file's large cells rounded."""
        if (void := self.land.by_product("void")) is None:
            return np.zeros(self.window.shape, bool)
        return self.smoothed(void, 0.5 * self.land.scene.grid.cell_size * self.page.per_metre) > 0.5

    def _unsurveyed_sea(self) -> np.ndarray:
        """Many elevation files hold no data for the sea."""
        if self.land.scene.sea_level is not None or not self._voids.any():
            return np.zeros(self.window.shape, bool)
        parts, count = ndimage.label(self._voids)
        shores = np.where(ndimage.binary_erosion(self._voids, border_value=1), 0, parts).ravel()
        low = np.bincount(shores, np.abs(self.heights).ravel() < _HIGHEST_COAST, count + 1)
        is_sea = low > 0.5 * np.bincount(shores, minlength=count + 1)
        sea = is_sea[parts] & self._voids
        return sea & (sea[[0, -1]].any() or sea[:, [0, -1]].any())
