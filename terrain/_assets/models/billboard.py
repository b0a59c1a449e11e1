"""The far level of a model: pictures of it from the side and from above, on crossed cards."""

import math

import numpy as np

from terrain._assets.colours import Pixels, to_linear, to_srgb
from terrain._assets.models.geometry import UP, joined, sheets
from terrain._assets.models.model import SIDE_VIEWS, TOP_VIEWS, Cell, Mesh
from terrain._core.grid import Samples
from terrain._core.kernels.jit import kernel

_GAP = 0.004
"""Radii between the two faces of a card. Each has its own normals, which a flipped back face would turn down."""


def add_billboard(near: Mesh, atlas: Pixels, variant: int) -> Mesh:
    """Draws the pictures into the variant's cells of `atlas`, and returns the cards that show them."""
    east, north, up = near.positions.T
    radius = 1.02 * max(float(np.abs(near.positions[:, :2]).max()), 1e-6)
    low, high = float(up.min()), float(up.max()) + 0.01 * radius
    across = 0.5 + east / (2 * radius)
    _draw(near, atlas, SIDE_VIEWS[variant], across, (high - up) / (high - low), -north)
    _draw(near, atlas, TOP_VIEWS[variant], across, 0.5 - north / (2 * radius), up)

    sides, heights = np.array([[-1], [1]]), np.array([high, low])[:, None, None] * UP
    cards = []
    for right in np.eye(3)[:2]:
        for facing in (np.cross(right, UP), np.cross(UP, right)):
            points = radius * (right * sides + _GAP * facing) + heights
            normals = 0.6 * facing + 0.45 * right * sides + np.array([1.0, 0.4])[:, None, None] * UP
            cards.append(sheets(points[None], normals, SIDE_VIEWS[variant], 1.0))
    corners = np.array([[(-1, 1, 0), (1, 1, 0)], [(-1, -1, 0), (1, -1, 0)]])
    widest = np.average(up, weights=(east**2 + north**2) ** 2 + 1e-20)
    cards.append(sheets((radius * corners + widest * UP)[None], UP + 0.4 * corners, TOP_VIEWS[variant], 1.0))
    return joined(cards)


def cut_out(albedo: Samples, covered: np.ndarray) -> Pixels:
    """RGBA. What is clear takes the mean colour, so that filtering leaves no dark fringe."""
    solid = albedo[covered]
    pixels = np.zeros((*covered.shape, 4), np.uint8)
    if len(solid):
        pixels[..., :3], pixels[..., 3] = to_srgb(solid.mean(axis=0, dtype=float)), 255 * covered
        pixels[covered, :3] = to_srgb(solid)
    return pixels


def _draw(mesh: Mesh, atlas: Pixels, cell: Cell, across: Samples, down: Samples, nearness: Samples) -> None:
    rows, columns, _ = cell.of(atlas).shape
    x, y = ((cell.uvs(np.column_stack([across, down])) - (cell.left, cell.top)) * len(atlas)).T
    vertices = np.column_stack([x, y, nearness, mesh.uvs * len(atlas), mesh.colours]).astype(np.float32, "C")
    depth, albedo = np.full((rows, columns), -np.inf, np.float32), np.zeros((rows, columns, 3), np.float32)
    _rasterise(vertices, mesh.triangles, atlas, to_linear(np.arange(256, dtype=np.uint8)), depth, albedo)
    cell.of(atlas)[:] = cut_out(albedo, np.isfinite(depth))


@kernel
def _rasterise(
    vertices: Samples, triangles: np.ndarray, atlas: Pixels, linear: Samples, depth: Samples, albedo: Samples
) -> None:
    """A vertex is its pixel (2), nearness, pixel in the atlas (2) and colour (3)."""
    last = len(atlas) - 1
    for index in range(len(triangles)):
        a, b, c = vertices[triangles[index, 0]], vertices[triangles[index, 1]], vertices[triangles[index, 2]]
        area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
        if area == 0:
            continue
        for i in range(max(int(min(a[1], b[1], c[1])), 0), min(math.ceil(max(a[1], b[1], c[1])), depth.shape[0])):
            for j in range(max(int(min(a[0], b[0], c[0])), 0), min(math.ceil(max(a[0], b[0], c[0])), depth.shape[1])):
                x, y = j + 0.5 - a[0], i + 0.5 - a[1]
                q, r = (x * (c[1] - a[1]) - y * (c[0] - a[0])) / area, (y * (b[0] - a[0]) - x * (b[1] - a[1])) / area
                p = 1 - q - r
                nearness = p * a[2] + q * b[2] + r * c[2]
                if p < 0 or q < 0 or r < 0 or nearness <= depth[i, j]:
                    continue
                column = min(max(int(p * a[3] + q * b[3] + r * c[3]), 0), last)
                row = min(max(int(p * a[4] + q * b[4] + r * c[4]), 0), last)
                if atlas[row, column, 3] > 127:
                    depth[i, j] = nearness
                    for k in range(3):
                        albedo[i, j, k] = linear[atlas[row, column, k]] * (p * a[5 + k] + q * b[5 + k] + r * c[5 + k])
