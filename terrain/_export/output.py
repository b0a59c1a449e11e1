"""One file that a build writes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from terrain._core.files.staging import Staging
from terrain._formats import FORMATS, check_raster, write_raster
from terrain._maps import map_channels, map_layer
from terrain._scene.land import Land

PICTURE_SUFFIXES = (".jpg", ".jpeg")


def _small(land: Land, path: Path) -> float:
    return 0


@dataclass(frozen=True)
class Output:
    """The functions are sent to workers, so they are module-level or partials of such."""

    path: Path
    what: str
    """A few words for the closing summary."""
    write: Callable[[Staging, Land, Path], None]
    """Called with the land's window (or one tile of it) and the full path (with the tile's `_x0_y0`)."""
    check: Callable[[Land, Path], float] = _small
    """Refuses what `write` could not do, and estimates its bytes, without computing any land."""
    tiled: bool = True
    """False for what is written once however many tiles there are, such as the picture."""
    layer: str | None = None
    """`height` or a map's name, where the file is just that layer in its format's usual form."""
    abutting: bool = False
    """Whether each tile leaves its last row and column to its neighbours."""
    contents: Sequence[str] = ()
    """The names of the lines, water and scattered points that it holds."""
    beside: Sequence[str] = ()
    """The names of further files that it writes in the same folder. Only for what is not tiled."""
    dispensable: bool = False
    """Whether the other files are still put in place if this one fails, as a picture may for want of OpenGL."""


def raster_output(path: Path, name: str = "height") -> Output:
    """The heights, or the map `name`, whatever the file is called."""
    what = "heights" if name == "height" else f"{name} map"
    return Output(path, what, partial(_write_layer, name), partial(_check_layer, name), layer=name)


def picture_output(path: Path) -> Output:
    return Output(path, "picture", _write_picture, _check_picture, tiled=False, dispensable=True)


def _write_layer(name: str, staging: Staging, land: Land, path: Path) -> None:
    layer = map_layer(land, name, FORMATS[path.suffix.lower()].integers)
    write_raster(staging, path, replace(layer, made_by=land.scene.record), land.scene.export)


def _check_layer(name: str, land: Land, path: Path) -> float:
    channels = map_channels(name, FORMATS[path.suffix.lower()].integers, land)
    return check_raster(path, land.window, channels)


def _check_picture(land: Land, path: Path) -> float:
    land.scene.render.check_eye(land.window, bool(land.scene.part))
    return 0


def _write_picture(staging: Staging, land: Land, path: Path) -> None:
    from terrain._render.client import RenderProcess
    from terrain._render.picture import write_picture

    with RenderProcess() as renderer:
        write_picture(staging, renderer, land, path)
