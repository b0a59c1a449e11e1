"""What the targets share that get the picture's look: its assets, `level.json`, and a script that builds it."""

import json
from abc import abstractmethod
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from terrain._core.files.staging import Staging
from terrain._export.output import Output
from terrain._export.targets import assets, contents, level, rasters
from terrain._export.targets.base import Target
from terrain._export.tiles import Tile, Tiling
from terrain._export.vectors.axes import Axes
from terrain._maps.cover.weights import Groups, grouped
from terrain._scene.land import Land


class Engine(Target):
    script: str
    """A file of `scripts/`."""
    heights: str
    """The name of the heightmap."""
    green_down = False
    """Whether normal maps are DirectX's."""
    most_layers: int | None = None

    @abstractmethod
    def axes(self, land: Land, tiling: Tiling) -> Axes: ...

    @abstractmethod
    def steps(self, land: Land, tiling: Tiling) -> Iterator[str]:
        """What the user does to run the script: five actions at most."""

    @abstractmethod
    def by_hand(self, land: Land, tiling: Tiling) -> Iterator[str]:
        """How to import the files without it."""

    def layers(self, land: Land) -> Groups:
        return grouped(land, self.most_layers)

    def tint(self, tiling: Tiling) -> rasters.Image | None:
        return rasters.tint()

    def ground_settings(self, land: Land, tiling: Tiling) -> dict[str, Any]:
        """What this tool adds to `ground` in `level.json`."""
        return {}

    def tile_settings(self, land: Land, tiling: Tiling, tile: Tile) -> dict[str, Any]:
        """What this tool adds to each of the `tiles` there, or changes."""
        return {}

    def outputs(self, land: Land, tiling: Tiling) -> list[Output]:
        *files, text = super().outputs(land, tiling)
        if not land.scene.export.assets:
            return [*files, text]
        tint = self.tint(tiling)
        return [
            *files,
            *([tint.output()] if tint else []),
            *contents.water_mesh(land.scene, ".glb"),
            assets.textures(self._layer_names(land), self.green_down),
            assets.models(land),
            assets.sky(),
            assets.backdrop(land),
            Output(Path("level.json"), "all of it, for scripts", partial(self._write_level, tiling), tiled=False),
            contents.script(self.script, "builds the level"),
            text,
        ]

    def instructions(self, land: Land, tiling: Tiling) -> Iterator[str]:
        if land.scene.export.assets:
            yield "To build the level, with its materials, water, plants, sky and camera:"
            yield from (f"  {number}. {step}" for number, step in enumerate(self.steps(land, tiling), 1))
            yield "Running the script again replaces the level.\n\nTo import the files by hand instead:\n"
        yield from self.by_hand(land, tiling)

    def _layer_names(self, land: Land) -> list[str]:
        return [group[0] for group in self.layers(land)]

    def _write_level(self, tiling: Tiling, staging: Staging, land: Land, path: Path) -> None:
        axes, names = self.axes(land, tiling), self._layer_names(land)
        files = {"heights": self.heights, "tint": tint.file if (tint := self.tint(tiling)) else ""}
        tiles = [
            level.tile_entry(land, tiling, tile, axes, files) | self.tile_settings(land, tiling, tile)
            for tile in tiling.tiles()
        ]
        table = level.level_table(land, self.name, axes, names, self.green_down, tiles)
        table["ground"] |= self.ground_settings(land, tiling)
        staging.path(path).write_text(json.dumps(table, indent=2, allow_nan=False) + "\n", encoding="utf-8")
