"""MapLibre in a browser, from static files."""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from terrain._core.errors import InputError, warn
from terrain._core.files.staging import Staging
from terrain._export.output import Output
from terrain._export.targets import contents
from terrain._export.targets.base import Target, setting
from terrain._export.tiles import Tiling
from terrain._maps import map_layer
from terrain._maps.water import water_level
from terrain._scene.land import Land

if TYPE_CHECKING:
    from terrain._export.web.globe import Globe

_MOST_A_SIDE = 32769
_LIBRARIES = {"maplibre-gl": "^6.0.0", "pmtiles": "^4.0.0"}
_ARCHIVES = {"terrain": "heights", "surface": "heights with a level sea", "colour": "colours"}
_BYTES_A_SAMPLE = 8


class Web(Target):
    """MapLibre: tiles, a style and a page, to fly over the land in a browser."""

    title = "Web map"

    def files(self, land: Land, tiling: Tiling) -> list[Output]:
        if tiling.tiled:
            warn("web cuts its own tiles, so --tiles changes nothing")
        if land.window.count > _MOST_A_SIDE**2:
            raise InputError(
                f"size: web takes at most {_MOST_A_SIDE}x{_MOST_A_SIDE} samples; use a smaller size or --window"
            )
        if not _globe(land).is_real and land.grid.place and land.grid.place.crs:
            warn("web: the land's CRS has no place on a web map, so the land is laid at 0° north, 0° east")
        names = dict.fromkeys(("terrain", _surface(land), "colour"))
        # An archive is one file. Without tiles it counts as the one tile, so that the plan checks its size.
        archive = partial(Output, check=_estimate, tiled=not tiling.tiled)
        return [
            *(archive(Path(f"{name}.pmtiles"), _ARCHIVES[name], partial(_write_archive, name)) for name in names),
            Output(Path("style.json"), "MapLibre style", _write_style, tiled=False),
            contents.script("index.html", "the page"),
            Output(Path("package.json"), "the libraries that it needs", _write_package, tiled=False),
        ]

    def instructions(self, land: Land, tiling: Tiling) -> Iterator[str]:
        globe = _globe(land)
        yield "The page needs the libraries MapLibre GL JS and PMTiles, which are not included. In this folder, run:"
        yield "    npm install"
        yield "    python -m http.server --bind 127.0.0.1 8000"
        yield "The first puts them into node_modules. Then open http://127.0.0.1:8000 in a browser."
        yield "To publish the map, copy the folder with node_modules to any static host."
        yield "\nFor a map of your own, use style.json, or add terrain.pmtiles as a raster-dem source:"
        yield setting("Encoding", "terrarium")
        yield setting("Tile size", 512)
        yield setting("Zooms", globe.zooms[0], globe.zooms[-1])
        yield setting("Bounds", *(round(degrees, 7) for degrees in globe.bounds))
        if _surface(land) != "terrain":
            yield "terrain.pmtiles holds the sea bed. surface.pmtiles holds the water's surface instead."
        if not globe.is_real:
            yield "The land was laid around 0° north, 0° east. To put it elsewhere, set grid.crs and grid.origin."


def _globe(land: Land) -> "Globe":
    from terrain._export.web.globe import Globe

    return Globe.of(land.window)


def _surface(land: Land) -> str:
    return "terrain" if land.scene.sea_level is None else "surface"


def _estimate(land: Land, path: Path) -> float:
    return _BYTES_A_SAMPLE * land.window.count


def _write_archive(name: str, staging: Staging, land: Land, path: Path) -> None:
    from terrain._export.web import pyramid

    land.hold_if_small()
    if name == "colour":
        tileset = pyramid.colours(name, map_layer(land, "colour").read)
    else:
        read = land.heights if name == "terrain" else partial(water_level, land)
        tileset = pyramid.terrarium(name, read, land.grid.cell_size)
    pyramid.write_archive(staging.path(path), _globe(land), tileset)


def _write_style(staging: Staging, land: Land, path: Path) -> None:
    from terrain._export.web.style import style_of

    style = style_of(land, _globe(land), _surface(land))
    staging.path(path).write_bytes(json.dumps(style, separators=(",", ":"), allow_nan=False).encode())


def _write_package(staging: Staging, land: Land, path: Path) -> None:
    staging.path(path).write_bytes(json.dumps({"private": True, "dependencies": _LIBRARIES}, indent=2).encode())
