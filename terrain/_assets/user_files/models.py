"""A user's GLB or OBJ as a `Model`. It keeps its shape and colours, and gains a billboard."""

import math
import re
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import trimesh
from PIL import Image

from terrain._assets.colours import Pixels
from terrain._assets.models.billboard import add_billboard
from terrain._assets.models.geometry import UP, joined, unit
from terrain._assets.models.model import SPRAY, VARIANTS, Cell, Mesh, Model
from terrain._assets.user_files.model_files import MOST_TRIANGLES, check_count, open_scene
from terrain._core.errors import InputError, located
from terrain._formats.metadata import damaged

MOST_METRES = 1000
_MOST_REPEATS = 16
"""Of a texture along one part. An atlas holds each repeat, so beyond this the pattern is enlarged."""
_FROM_Y_UP = np.array([(1, 0, 0), (0, 0, -1), (0, 1, 0)])
_LEVEL = re.compile(r"(?:_(\d+))?_LOD(\d+)", re.IGNORECASE)
_WHITE = Image.new("RGBA", (1, 1), "white")


class _Part(NamedTuple):
    variant: str | None
    level: int
    mesh: Mesh
    """Its texture coordinates are still those of its own image."""
    image: Image.Image
    cut_out: bool


def read_model(path: Path, size: int = 2048) -> Model:
    """The file is in metres, with Y up. Nodes named as `model_glb` names them are taken as variants and levels.

    All its colour textures share a quarter of the atlas, whose side is `size`.
    """
    parts = _read_parts(path, path.stat().st_mtime_ns if path.is_file() else 0)
    atlas = np.zeros((size, size, 4), np.uint8)
    parts = _packed(parts, atlas)
    variants = []
    for index, name in enumerate(sorted({part.variant for part in parts if part.variant})[:VARIANTS] or [""]):
        own = [part for part in parts if part.variant in (name, None)]
        levels = sorted({part.level for part in own if part.level >= 0})[:2] or [0]
        near, middle = (
            joined([part.mesh for part in own if part.level in (level, -1)]) for level in (levels[0], levels[-1])
        )
        variants.append((near, middle, add_billboard(near, atlas, index)))
    return Model(tuple(variants), atlas)


@lru_cache(maxsize=4)
def _read_parts(path: Path, _version: int) -> list[_Part]:
    with located(str(path)):
        return _parts(open_scene(path))


def _parts(scene: trimesh.Scene) -> list[_Part]:
    try:
        placed = [(node, *scene.graph[node]) for node in scene.graph.nodes_geometry]
        solids = [
            (str(node), matrix, shape)
            for node, matrix, name in placed
            if isinstance(shape := scene.geometry[name], trimesh.Trimesh) and len(shape.faces)
        ]
        if not solids:
            raise InputError("has no triangles")
        check_count(sum(len(shape.faces) for *_, shape in solids), MOST_TRIANGLES, "triangles")
        check_count(sum(len(shape.vertices) for *_, shape in solids), 3 * MOST_TRIANGLES, "vertices")
        with np.errstate(all="ignore"):
            return [_part(*solid) for solid in solids]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise damaged(error) from None


def _part(node: str, matrix: np.ndarray, shape: trimesh.Trimesh) -> _Part:
    turn, triangles = _FROM_Y_UP @ matrix[:3, :3], np.asarray(shape.faces)
    positions = np.asarray(shape.vertices) @ turn.T + _FROM_Y_UP @ matrix[:3, 3]
    if not np.isfinite(positions).all() or triangles.min() < 0 or triangles.max() >= len(positions):
        raise damaged("a triangle has a corner that is missing or not a number")
    if (reach := np.abs(positions).max()) > MOST_METRES:
        raise InputError(f"reaches {reach:,.0f} m from its origin, and the limit is {MOST_METRES}; export it in metres")
    normals = unit(np.nan_to_num(np.asarray(shape.vertex_normals)) @ np.linalg.pinv(turn))
    normals[np.linalg.norm(normals, axis=1) < 0.5] = UP
    image, cut_out, colours = _surface(shape.visual)
    uvs = getattr(shape.visual, "uv", None)
    uvs = np.full(2, 0.5) if uvs is None or image is _WHITE else np.nan_to_num(uvs[:, :2]) * (1, -1) + (0, 1)
    arrays = positions, normals, np.broadcast_to(uvs, (len(positions), 2)), np.broadcast_to(colours, positions.shape)
    points, facing, places, tints = (values.astype(np.float32) for values in arrays)
    mesh = Mesh(points, facing, places, tints, triangles[:, :: -1 if np.linalg.det(turn) < 0 else 1].astype(np.uint32))
    named = _LEVEL.search(node)
    return _Part(named[1] if named else None, int(named[2]) if named else -1, mesh, image, cut_out)


def _surface(visual: Any) -> tuple[Image.Image, bool, np.ndarray]:
    """The colour texture, whether its alpha counts, and the colours that multiply it."""
    material = getattr(visual, "material", None)
    if material is None:
        return _WHITE, False, _shares(visual.vertex_colors)
    painted = _shares(visual.vertex_attributes.get("color"))
    if isinstance(material, trimesh.visual.material.PBRMaterial):
        image = material.baseColorTexture or _WHITE
        return image, material.alphaMode in ("MASK", "BLEND"), painted * _shares(material.baseColorFactor)
    # An OBJ's texture replaces its colour.
    return material.image or _WHITE, True, painted * _shares(None if material.image else material.diffuse)


def _shares(colours: np.ndarray | None) -> np.ndarray:
    if colours is None:
        return np.ones(3)
    full = np.iinfo(colours.dtype).max if colours.dtype.kind in "ui" else 1
    return np.clip(np.nan_to_num(colours[..., :3] / full), 0, 1)


def _packed(parts: list[_Part], atlas: Pixels) -> list[_Part]:
    """Gives each image a cell of the atlas, repeated as often as its parts need."""
    groups: dict[tuple[int, bool], list[_Part]] = {}
    for part in parts:
        groups.setdefault((id(part.image), part.cut_out), []).append(part)
    across, packed = math.ceil(math.sqrt(len(groups))), []
    side = len(SPRAY.of(atlas)) // across
    for index, group in enumerate(groups.values()):
        cell = Cell(*(np.array([index % across, index // across, 1, 1]) * side / len(atlas)))
        uvs = np.concatenate([part.mesh.uvs for part in group]).astype(float)
        low = np.floor(uvs.min(axis=0) + 1e-3)
        span = np.maximum(np.ceil(uvs.max(axis=0) - low - 1e-3), 1)
        repeats = np.minimum(span, _MOST_REPEATS)
        image = group[0].image.convert("RGBA") if group[0].cut_out else group[0].image.convert("RGB").convert("RGBA")
        first, last = (cell.uvs(np.array([(0, 0), (1, 1)])) - (cell.left, cell.top)) * len(atlas)
        width, height = np.maximum((last - first) / repeats, 1).round().astype(int)
        # Band by band, so that clear pixels keep their colour.
        bands = (band.resize((width, height), Image.Resampling.BILINEAR) for band in image.split())
        pixels = np.dstack([np.asarray(band) for band in bands])
        shares = np.clip((np.arange(side)[:, None] + 0.5 - first) / (last - first), 0, 1 - 1e-9)
        columns, rows = (shares * repeats % 1 * (width, height)).astype(int).T
        cell.of(atlas)[:] = pixels[rows[:, None], columns]
        for part in group:
            places = cell.uvs((part.mesh.uvs - low) / span).astype(np.float32)
            packed.append(part._replace(mesh=part.mesh._replace(uvs=places)))
    return packed
