"""The JSON file that places each tile."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from terrain._core.files.staging import Staging
from terrain._core.grid import Window
from terrain._export.output import Output
from terrain._export.plan import ExportPlan
from terrain._export.tiles import Tile

FORMAT = 1


def write_manifest(staging: Staging, path: Path, plan: ExportPlan, outputs: Sequence[Output]) -> None:
    abutting = outputs[0].abutting

    def as_written(window: Window) -> Window:
        return window.cells if abutting else window

    window, grid = as_written(plan.land.window), plan.land.grid
    low, high = plan.land.code_range()

    def describe(tile: Tile) -> dict[str, Any]:
        part = as_written(tile.window)
        place = part.place
        return {
            "x": tile.x,
            "y": tile.y,
            "column": part.column - window.column,
            "row": part.row - window.row,
            "columns": part.columns,
            "rows": part.rows,
            **{side: getattr(place, side) for side in ("west", "south", "east", "north")},
            "files": [Path(os.path.relpath(tile.path(output.path), path.parent)).as_posix() for output in outputs],
        }

    manifest = {
        "format": FORMAT,
        "columns": window.columns,
        "rows": window.rows,
        "tiles_across": plan.tiling.across,
        "tiles_down": plan.tiling.down,
        "shared_edges": not abutting,
        "cell_size": grid.cell_size,
        "cell_size_north": grid.cell_north,
        "min_elevation": low,
        "max_elevation": high,
        "crs": window.place.crs,
        "tiles": [describe(tile) for tile in plan.tiling.tiles()],
    }
    staging.path(path).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
