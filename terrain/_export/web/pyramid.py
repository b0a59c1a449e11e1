"""Archives of tiles. The highest zoom is read from the land, and each lower tile is the mean of the four below it."""

import io
import math
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image
from pmtiles.tile import Compression, TileType, zxy_to_tileid
from pmtiles.writer import Writer

from terrain._core.grid import Doubles, Samples, Window
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.surface import Reader
from terrain._export.web.globe import TILE, Globe
from terrain._formats.codecs import png
from terrain._formats.storage import COLOUR_CODES

_LATTICE = 33
"""Points a side of a tile that are projected. The pixels between them are interpolated."""
_HEIGHT_STEPS = 64
"""In the width of a cell. Finer heights would only fill the file with noise."""
_COARSEST_STEP = 1 / 8
_WEBP_QUALITY = 88


@dataclass(frozen=True)
class Tileset:
    name: str
    read: Reader
    """Gives [rows, columns] or [rows, columns, channels]."""
    encode: Callable[[Samples], bytes]
    """Takes the channels times the share of each pixel that is land, and then that share."""
    kind: TileType
    metadata: dict[str, str]


def terrarium(name: str, read: Reader, cell: float) -> Tileset:
    """Heights. Past the land's edge they are 0 m, as MapLibre has them where there are no tiles."""
    black, unit = COLOUR_CODES["terrarium"]
    step = min(max(2.0 ** math.floor(math.log2(cell / _HEIGHT_STEPS)), unit), _COARSEST_STEP)

    def encode(tile: Samples) -> bytes:
        heights = tile[..., 0].astype(np.float64)
        codes = np.clip(np.rint((heights - black) / step) * (step / unit), 0, 2**24 - 1).astype(">u4")
        return png.encode(np.ascontiguousarray(codes[..., None].view(np.uint8)[..., 1:]))

    return Tileset(name, read, encode, TileType.PNG, {"format": "png", "encoding": "terrarium"})


def colours(name: str, read: Reader) -> Tileset:
    """Clear past the land's edge."""

    def encode(tile: Samples) -> bytes:
        share = tile[..., 3:]
        pixels = np.concatenate([tile[..., :3] / np.maximum(share, 1e-6), share], axis=-1)
        image, file = Image.fromarray((255 * pixels.clip(0, 1) + 0.5).astype(np.uint8)), io.BytesIO()
        image.save(file, "webp", quality=_WEBP_QUALITY, method=2)
        return file.getvalue()

    return Tileset(name, read, encode, TileType.WEBP, {"format": "webp"})


def write_archive(path: Path, globe: Globe, tileset: Tileset) -> None:
    zooms = globe.zooms
    spans: dict[int, tuple[int, int]] = {}
    columns, rows = globe.tiles(zooms[-1])
    channels = np.atleast_3d(tileset.read(Window(globe.window.grid, globe.window.row, globe.window.column, 1, 1)))
    empty = np.zeros((TILE, TILE, channels.shape[2] + 1), np.float32)

    def leaf(position: tuple[int, int]) -> tuple[Samples, bytes]:
        pixels = _sampled(globe, tileset.read, zooms[-1], *position)
        pixels = empty if pixels is None else pixels
        return pixels, tileset.encode(pixels)

    def tiles(zoom: int, across: range, down: range) -> dict[tuple[int, int], Samples]:
        """Write those of these tiles that the land touches, and all below them."""
        its_columns, its_rows = globe.tiles(zoom)
        wanted = [(x, y) for x, y in product(across, down) if x in its_columns and y in its_rows]
        made = in_order(leaf, wanted) if zoom == zooms[-1] else (parent(zoom, x, y) for x, y in wanted)
        found = {}
        for (x, y), (pixels, data) in zip(wanted, made, strict=True):
            found[x, y] = pixels
            spans[zxy_to_tileid(zoom, x % 2**zoom, y)] = spool.tell(), spool.write(data)
            task.advance(int(zoom == zooms[-1]))
        return found

    def parent(zoom: int, x: int, y: int) -> tuple[Samples, bytes]:
        pixels, half = empty.copy(), TILE // 2
        for (column, row), child in tiles(zoom + 1, range(2 * x, 2 * x + 2), range(2 * y, 2 * y + 2)).items():
            top, left = row % 2 * half, column % 2 * half
            pairs = child[::2] + child[1::2]
            pixels[top : top + half, left : left + half] = (pairs[:, ::2] + pairs[:, 1::2]) / 4
        return pixels, tileset.encode(pixels)

    with tempfile.TemporaryFile(dir=path.parent) as spool, path.open("wb") as file:
        with Task(f"Writing {tileset.name}", len(columns) * len(rows)) as task:
            tiles(zooms[0], *globe.tiles(zooms[0]))
        writer = Writer(file)
        # In the order of their numbers, which lets a reader fetch neighbours together.
        for number, (start, length) in sorted(spans.items()):
            spool.seek(start)
            writer.write_tile(number, spool.read(length))
        writer.finalize(_header(globe, tileset.kind), {"name": tileset.name, "tileSize": TILE, **tileset.metadata})


def _sampled(globe: Globe, read: Reader, zoom: int, x: int, y: int) -> Samples | None:
    """The values at a tile's pixel centres, as `Tileset.encode` takes them; None if it holds no land."""
    from scipy import ndimage

    window, grid = globe.window, globe.grid
    centres = np.linspace(0.5, TILE - 0.5, _LATTICE) / TILE
    metres = globe.in_metres((x + centres) / 2**zoom, (y + centres) / 2**zoom)
    columns = _spread(metres[..., 0] / grid.cell_size - window.column)
    rows = _spread(grid.rows - 1 - metres[..., 1] / grid.cell_north - window.row)
    inside = (np.minimum(rows, columns) >= -0.5) & (rows <= window.rows - 0.5) & (columns <= window.columns - 0.5)
    if not inside.any():
        return None
    rows, columns = rows[inside].clip(0, window.rows - 1), columns[inside].clip(0, window.columns - 1)
    top, left, bottom, right = int(rows.min()), int(columns.min()), math.ceil(rows.max()), math.ceil(columns.max())
    values = np.atleast_3d(
        read(Window(window.grid, window.row + top, window.column + left, bottom - top + 1, right - left + 1))
    )
    tile = np.zeros((TILE, TILE, values.shape[2] + 1), np.float32)
    for channel, plane in enumerate(np.moveaxis(values, -1, 0)):
        tile[..., channel][inside] = ndimage.map_coordinates(
            plane, (rows - top, columns - left), order=1, mode="nearest"
        )
    tile[..., -1] = inside
    return tile


def _spread(lattice: Doubles) -> Doubles:
    """Bilinearly over the tile's pixels."""
    position = np.linspace(0, _LATTICE - 1, TILE)
    before = np.minimum(position.astype(np.intp), _LATTICE - 2)
    share = position - before
    rows = lattice[before] + share[:, None] * (lattice[before + 1] - lattice[before])
    return rows[:, before] + share * (rows[:, before + 1] - rows[:, before])


def _header(globe: Globe, kind: TileType) -> dict[str, object]:
    west, south, east, north = globe.bounds
    centre = ((west + east) / 2 + 180) % 360 - 180, (south + north) / 2
    # Bounds cannot cross the 180th meridian.
    west, east = (-180, 180) if east > 180 else (west, east)
    names = "min_lon", "min_lat", "max_lon", "max_lat", "center_lon", "center_lat"
    degrees = {
        f"{name}_e7": round(1e7 * value) for name, value in zip(names, (west, south, east, north, *centre), strict=True)
    }
    zoom = min(globe.zooms[0] + 3, globe.zooms[-1])
    return {"tile_type": kind, "tile_compression": Compression.NONE, "center_zoom": zoom, **degrees}
