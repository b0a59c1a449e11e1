"""Draw the pictures of docs/features.md, brushes.md and playable-maps.md."""

import tomllib

import numpy as np
from panels import DOCS, hillshade, save
from PIL import Image, ImageDraw

import terrain

FEATURES = [
    {"kind": "srmbm", "wavelength": 700, "elevation": [20, 160]},
    {"kind": "mountain", "path": [[1400, 1400, 420]], "width": 1100},
    {"kind": "lake", "centre": [550, 1450], "radius": 130, "level": 70},
    {"kind": "valley", "path": [[620, 1350, 70], [1000, 950], [1500, 600], [2016, 100]], "width": 400},
]
EDITS = [
    {"kind": "mountain", "path": [[520, 360, 330]], "width": 700},
    {"kind": "lake", "centre": [1130, 790], "radius": 60},
]


def features() -> None:
    panels = {}
    for text, erosion in (("", []), (", eroded", [{"kind": "erode", "resolution": 449}])):
        for seed in (1, 2, 3):
            scene = {"format": 2, "seed": seed, "grid": {"size": 449, "extent": 2016}, "step": FEATURES + erosion}
            panels[f"Seed {seed}{text}"] = hillshade(terrain.build(scene))
    save("features", panels, columns=3)


def local_edits() -> None:
    valley = tomllib.loads((DOCS.parent / "scenes" / "valley.toml").read_text("utf-8"))
    natural = [step for step in valley["step"] if step["kind"] not in ("flatten", "road")]
    panels = {}
    for text, edits in (("Before", []), ("With one more mountain and lake", EDITS)):
        land = terrain.build(valley | {"step": natural + edits, "layer": [], "scatter": []}, size=1009)
        panels[text] = hillshade(land.window(0, 0, 1500, 1100))
    save("local-edits", panels)


def playable() -> None:
    land = terrain.build("arena")
    shaded = hillshade(land)
    blocked = (land.map("walkable") == 0) & (land.map("water") == 0)
    marked = Image.fromarray(np.where(blocked[..., None], shaded * (1, 0.55, 0.45), shaded).astype(np.uint8))
    way = land.route("base", "base#2")
    assert way is not None
    ImageDraw.Draw(marked).line((way[:, :2] * (1, -1) + (0, land.extent)).ravel().tolist(), "black", 6)
    coloured = 255 * land.map("colour") * (0.35 + shaded.mean(axis=2, keepdims=True) / 255)
    save("playable", {"arena": coloured, "On foot": marked})


def brushes() -> None:
    names = ("raise", "lower", "smooth", "level", "roughen")
    paths = ([[x - 20, 80], [x + 30, 200], [x - 10, 320]] for x in range(125, 1250, 250))
    strokes = [{"brush": name, "path": path, "width": 150} for name, path in zip(names, paths, strict=True)]
    steps = [
        {"kind": "fbm", "hurst": 0.85, "wavelength": 300, "elevation": [0, 20]},
        {"kind": "sculpt", "strokes": strokes},
    ]
    land = terrain.build({"format": 2, "grid": {"size": [1250, 401], "extent": 1249}, "step": steps})
    save("brushes", dict(zip(names, np.hsplit(hillshade(land), len(names)), strict=True)))


if __name__ == "__main__":
    features()
    local_edits()
    playable()
    brushes()
