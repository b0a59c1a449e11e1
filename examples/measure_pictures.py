"""Draw the pictures of docs/measuring.md and real-places.md."""

import tempfile
from pathlib import Path

from panels import codes, save
from scipy import ndimage

import terrain

FACTOR = 8


def charts(alps: terrain.Landscape, file: Path) -> None:
    terrain.analyze("srmbm").save(file)
    save("analyze", {"": codes(file)}, width=880)
    alps.section([(1000, 3000), (9000, 12000), (19000, 9000)]).save(file)
    save("section", {"": codes(file)})


def amplified(alps: terrain.Landscape) -> None:
    heights = ndimage.uniform_filter(alps.heights, FACTOR + 1)[::FACTOR, ::FACTOR]
    coarse = {"kind": "import", "file": heights, "cell_size": FACTOR * alps.cell_size}
    scenes = {"Bicubic interpolation": [coarse], "amplify": [coarse, {"kind": "amplify", "factor": FACTOR}]}
    lands = {text: terrain.build({"format": 2, "step": steps}, size=alps.size) for text, steps in scenes.items()}
    save("amplify", {text: 255 * land.map("hillshade")[300:740, 300:740] for text, land in lands.items()}, width=884)


if __name__ == "__main__":
    land = terrain.build("alps")
    with tempfile.TemporaryDirectory() as folder:
        charts(land, Path(folder, "chart.png"))
    amplified(land)
