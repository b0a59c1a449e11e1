"""Draw the manual's picture of a climate: python examples/climate_picture.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from PIL import Image, ImageDraw, ImageFont

import terrain

SIDE, GAP = 500, 4
BIOMES = "silver white lightblue tan khaki teal olive mediumseagreen darkcyan sandybrown gold yellowgreen forestgreen"
SCALES = {
    "rain": (colormaps["YlGnBu"], 0, 3500),
    "temperature": (colormaps["RdYlBu_r"], -15, 30),
    "biome": (ListedColormap(BIOMES.split()), -0.5, 12.5),
}
"""Each map's colours, and the values at their ends."""


def panel(land: terrain.Landscape, name: str) -> Image.Image:
    values, dry = land.map(name), (land.map("water") == 0)[..., None]
    if name in SCALES:
        colours, low, high = SCALES[name]
        values = np.where(dry, 0.8 * colours((values - low) / (high - low))[..., :3], 0.72)
    light = 0.55 + np.where(dry, land.map("hillshade")[..., None], 0.7)
    image = Image.fromarray((255 * np.clip(values * light, 0, 1)).astype(np.uint8))
    image = image.resize((SIDE, SIDE), Image.Resampling.LANCZOS)
    ImageDraw.Draw(image).text((9, 7), name, "white", ImageFont.load_default(20), stroke_width=2, stroke_fill=0)
    return image


def main(folder: Path) -> None:
    land, sheet = terrain.build("isle"), Image.new("RGB", (2 * SIDE + GAP, 2 * SIDE + GAP), "white")
    for index, name in enumerate(["colour", *SCALES]):
        sheet.paste(panel(land, name), (index % 2 * (SIDE + GAP), index // 2 * (SIDE + GAP)))
    folder.mkdir(parents=True, exist_ok=True)
    sheet.save(folder / "climate.jpg", quality=72, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "docs/pictures"))
