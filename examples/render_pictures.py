"""Draws the pictures of docs/rendering.md. Run it from the top of the repository."""

import tempfile
from pathlib import Path

from PIL import Image, ImageDraw

import terrain

PALETTES = ("alpine", "temperate", "desert", "sand", "tropical", "volcanic", "arctic", "moon")
VIEWS = {
    "perspective": {},
    "sun_elevation = 5": {"sun_elevation": 5},
    "block": {"view": "block"},
    "top": {"view": "top"},
}


def montage(land: terrain.Landscape, panels: dict[str, dict], across: int, size: tuple[int, int], name: str) -> None:
    sheet = Image.new("RGB", (across * size[0], -(-len(panels) // across) * size[1]), "white")
    with tempfile.TemporaryDirectory() as folder:
        for index, (label, settings) in enumerate(panels.items()):
            land.render(Path(folder, "panel.png"), resolution=size, **settings)
            left, top = index % across * size[0], index // across * size[1]
            with Image.open(Path(folder, "panel.png")) as panel:
                sheet.paste(panel, (left, top))
            ImageDraw.Draw(sheet).text(
                (left + 8, top + 4), label, "white" if label == "moon" else "black", font_size=15
            )
    sheet.save(f"docs/pictures/{name}.jpg", quality=74, optimize=True)


if __name__ == "__main__":
    montage(terrain.build("alps"), VIEWS, 2, (480, 270), "render-views")
    coast = terrain.build("alps", overrides={"step.1.elevation": [-400, 2600], "water.level": 0})
    montage(coast, {name: {"palette": name} for name in PALETTES}, 4, (320, 200), "render-palettes")
