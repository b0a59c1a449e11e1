"""Draw the pictures of docs/regions.md."""

import re
import tomllib
from pathlib import Path

from PIL import Image, ImageDraw

import terrain

DOCS = Path(__file__).resolve().parent.parent / "docs"
LANDFORMS = "mountains", "hills", "plain", "marsh", "mesas", "canyons", "badlands", "volcanic", "dunes", "karst"
WIDTH, HEIGHT, COLUMNS = 360, 250, 5
ALONG_RIVERS = "plain", "canyons"


def largest_river(land: terrain.Landscape) -> tuple[float, float]:
    """Its place, clear of the map's edges."""
    middle = land.window(1000, 1800, 4000, 4000)
    row, column = divmod(int(middle.map("flow").argmax()), middle.size[0])
    return 1000 + column * land.cell_size, 4000 - row * land.cell_size


if __name__ == "__main__":
    scene = tomllib.loads(re.findall(r"(?s)```toml\n(.*?)```", (DOCS / "regions.md").read_text("utf-8"))[0])
    view = terrain.build(scene).render(
        resolution=(1280, 640), camera=(3400, -3300, 3000), look_at=(4000, 3700, 150), sun_azimuth=235, sun_elevation=30
    )
    Image.fromarray(view).save(DOCS / "pictures" / "regions.jpg", quality=85, optimize=True)

    sheet = Image.new("RGB", (COLUMNS * WIDTH, -(-len(LANDFORMS) // COLUMNS) * HEIGHT))
    for index, landform in enumerate(LANDFORMS):
        alone = scene | {"grid": {"size": 1025, "extent": 5000}, "region": [{"name": "all", "landform": landform}]}
        land = terrain.build(alone)
        top, (east, north) = (
            float(land.heights.max()),
            largest_river(land) if landform in ALONG_RIVERS else (2500, 2500),
        )
        camera = {"camera": (east, north - 1100 - 2 * top, 550 + top), "look_at": (east, north, 0.45 * top)}
        panel = Image.fromarray(land.render(resolution=(WIDTH, HEIGHT), **camera))
        ImageDraw.Draw(panel).text((8, 6), landform, font_size=16, stroke_width=2, stroke_fill="black")
        sheet.paste(panel, (index % COLUMNS * WIDTH, index // COLUMNS * HEIGHT))
    sheet.save(DOCS / "pictures" / "landforms.jpg", quality=85, optimize=True)
