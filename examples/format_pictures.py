"""Draw docs/pictures/encodings.jpg and meshes.jpg, from the files that Terrain writes."""

import tempfile
from pathlib import Path

import numpy as np
import trimesh
from PIL import Image, ImageDraw

import terrain

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
SIDE, GAP = 360, 6
PART = (7000, 7000, 12000, 12000)


def part_of_alps(export: dict[str, object]) -> terrain.Landscape:
    return terrain.build("alps", overrides={f"export.{key}": value for key, value in export.items()}).window(*PART)


def encoded(encoding: str | None, file: Path) -> tuple[Image.Image, str]:
    part_of_alps({"encoding": encoding}).save(file)
    pixels = np.asarray(Image.open(file))
    return Image.fromarray(pixels if encoding else (pixels >> 8).astype(np.uint8)), encoding or "16-bit grey"


def wireframe(error: float, file: Path) -> tuple[Image.Image, str]:
    land = part_of_alps({"max_error": error})
    land.save(file)
    mesh = trimesh.load_mesh(file)
    side = 3 * SIDE
    picture = Image.fromarray(np.uint8(150 + 105 * land.map("hillshade"))).resize((side, side)).convert("RGB")
    places = (mesh.vertices[:, :2] - mesh.bounds[0, :2]) / mesh.extents[:2] * (side, -side) + (0, side)
    pen = ImageDraw.Draw(picture)
    for triangle in places[mesh.faces]:
        pen.polygon(triangle.ravel().tolist(), outline="#10304e")
    return picture, f"--max-error {error}: {len(mesh.faces)} triangles"


def save(name: str, panels: list[tuple[Image.Image, str]]) -> None:
    row = Image.new("RGB", (len(panels) * (SIDE + GAP) - GAP, SIDE), "white")
    for index, (panel, label) in enumerate(panels):
        left = index * (SIDE + GAP)
        row.paste(panel.resize((SIDE, SIDE), Image.Resampling.LANCZOS), (left, 0))
        ImageDraw.Draw(row).text((left + 8, 6), label, "white", font_size=17, stroke_width=2, stroke_fill="black")
    row.save(PICTURES / f"{name}.jpg", quality=75, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        save("encodings", [encoded(name, Path(folder, "height.png")) for name in (None, "terrain-rgb", "terrarium")])
        save("meshes", [wireframe(error, Path(folder, "mesh.ply")) for error in (100, 30, 10)])
