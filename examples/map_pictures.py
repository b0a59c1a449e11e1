"""Draw the first pictures of docs/maps.md and cartography.md."""

import tempfile
from pathlib import Path

from panels import codes, save

import terrain

NAMES = ("hillshade", "slope", "curvature", "normals", "occlusion", "flow", "holder", "colour")


def maps(folder: Path) -> None:
    part = terrain.build("alps").window(6000, 6000, 14000, 14000)
    for name in NAMES:
        part.save(folder / f"{name}.png")
    save("maps", {name: codes(folder / f"{name}.png") for name in NAMES}, columns=4)


def sheet(folder: Path) -> None:
    save("sheet", {"": codes(terrain.build("valley").sheet(folder / "sheet.png", paper="a4", dpi=240))}, width=1400)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        maps(Path(scratch))
        sheet(Path(scratch))
