"""Draw docs/pictures/local-edits.jpg, playable.jpg and brushes.jpg."""

import tomllib
from pathlib import Path

import numpy as np
from matplotlib.colors import LightSource
from PIL import Image, ImageDraw

import terrain

ROOT = Path(__file__).resolve().parent.parent
EDITS = [
    {"kind": "mountain", "path": [[520, 360, 330]], "width": 700},
    {"kind": "lake", "centre": [1130, 790], "radius": 60},
]


def hillshade(land: terrain.Landscape) -> np.ndarray:
    light = LightSource(315, 50).hillshade(land.heights, dx=land.cell_size, dy=land.cell_size)
    return np.where(land.map("water")[..., None] > 0, (70, 115, 165), 30 + light[..., None] * (225, 222, 212))


def save(name: str, panels: list[np.ndarray]) -> None:
    sheet = Image.fromarray(np.hstack(panels).astype(np.uint8))
    sheet = sheet.resize((1280, 1280 * sheet.height // sheet.width), Image.Resampling.LANCZOS)
    sheet.save(ROOT / "docs" / "pictures" / f"{name}.jpg", quality=80, optimize=True)


def local_edits() -> None:
    valley = tomllib.loads((ROOT / "scenes" / "valley.toml").read_text("utf-8"))
    natural = [step for step in valley["step"] if step["kind"] not in ("flatten", "road")]
    scenes = ({**valley, "step": natural + edits, "layer": [], "scatter": []} for edits in ([], EDITS))
    save("local-edits", [hillshade(terrain.build(scene, size=1009).window(0, 0, 1500, 1100)) for scene in scenes])


def playable() -> None:
    land = terrain.build("arena")
    shaded = hillshade(land)
    blocked = (land.map("walkable") == 0) & (land.map("water") == 0)
    marked = Image.fromarray(np.where(blocked[..., None], shaded * (1, 0.55, 0.45), shaded).astype(np.uint8))
    way = land.route("base", "base#2")
    assert way is not None
    ImageDraw.Draw(marked).line((way[:, :2] * (1, -1) + (0, land.extent)).ravel().tolist(), (250, 200, 30), 5)
    save("playable", [255 * land.map("colour") * (0.35 + shaded.mean(axis=2, keepdims=True) / 255), np.asarray(marked)])


def brushes() -> None:
    names = ("raise", "lower", "smooth", "level", "roughen")
    paths = ([[x - 20, 80], [x + 30, 200], [x - 10, 320]] for x in range(150, 1300, 250))
    strokes = [{"brush": name, "path": path, "width": 150} for name, path in zip(names, paths, strict=True)]
    steps = [
        {"kind": "fbm", "hurst": 0.75, "wavelength": 300, "elevation": [0, 30]},
        {"kind": "sculpt", "strokes": strokes},
    ]
    save(
        "brushes",
        [hillshade(terrain.build({"format": 2, "grid": {"size": [1301, 401], "extent": 1300}, "step": steps}))],
    )


if __name__ == "__main__":
    local_edits()
    playable()
    brushes()
