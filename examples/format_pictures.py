"""Draw the pictures of docs/formats.md and meshes.md, from the files that Terrain writes."""

import tempfile
from pathlib import Path

import numpy as np
import trimesh
from panels import codes, save
from PIL import Image, ImageDraw

import terrain

SIDE = 1080
"""Pixels of a wireframe, before it is reduced."""


def part_of_alps(key: str, value: object) -> terrain.Landscape:
    return terrain.build("alps", overrides={f"export.{key}": value}).window(7000, 7000, 12000, 12000)


def encodings(file: Path) -> None:
    panels = {}
    for encoding in (None, "terrain-rgb", "terrarium"):
        part_of_alps("encoding", encoding).save(file)
        panels[encoding or "16-bit grey"] = codes(file)
    save("encodings", panels, width=1000)


def meshes(file: Path) -> None:
    panels = {}
    for error in (100, 30, 10):
        land = part_of_alps("max_error", error)
        land.save(file)
        mesh = trimesh.load_mesh(file)
        picture = Image.fromarray(np.uint8(150 + 105 * land.map("hillshade"))).resize((SIDE, SIDE)).convert("RGB")
        places = (mesh.vertices[:, :2] - mesh.bounds[0, :2]) / mesh.extents[:2] * (SIDE, -SIDE) + (0, SIDE)
        for triangle in places[mesh.faces]:
            ImageDraw.Draw(picture).polygon(triangle.ravel().tolist(), outline="#10304e")
        panels[f"Within {error} m: {len(mesh.faces)} triangles"] = picture
    save("meshes", panels)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        encodings(Path(folder, "height.png"))
        meshes(Path(folder, "mesh.ply"))
