"""The colour texture of a mesh: one pixel for each sample."""

import re
from pathlib import Path

from terrain._core.files.staging import Staging
from terrain._formats import write_raster
from terrain._maps import map_layer
from terrain._scene.land import Land


def companions(path: Path) -> tuple[Path, Path]:
    """An OBJ's material and texture. Their names hold nothing that a reader would split or take for an option."""
    stem = re.sub(r"^-|[^\w.-]", "_", path.stem)
    return path.with_name(f"{stem}.mtl"), path.with_name(f"{stem}_colour.png")


def write_texture(staging: Staging, land: Land, path: Path) -> None:
    write_raster(staging, path, map_layer(land, "colour"), land.scene.export, sidecar=False, world_file=False)


def texture_file(land: Land, scratch: Path) -> Path:
    """The PNG in a temporary folder, for a format that holds it inside."""
    with Staging() as staging:
        write_texture(staging, land, scratch / "colour.png")
    return scratch / "colour.png"
