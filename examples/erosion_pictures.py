"""Draw the pictures of docs/erosion.md."""

from panels import save

import terrain

CORNERS = {
    (8193, 2500): {"Slopes": (5600, 9900), "Valley": (11300, 4800), "Ridges": (12600, 14300)},
    (16385, 600): {"Slopes": (6700, 10700), "Valley": (12400, 6300), "Ridges": (13600, 15100)},
}
"""For each size and metres across, the south-west corners of three windows of `alps`."""


def erosion() -> None:
    panels = {}
    for strength in (0, 0.15, 1.2):
        land = terrain.build("alps", size=513, overrides={"step.erode.strength": strength})
        panels[f"strength = {strength}"] = 255 * land.window(4000, 3000, 18000, 17000).map("hillshade")
    save("erosion", panels, width=1090)


def detail() -> None:
    panels = {}
    for (size, metres), corners in CORNERS.items():
        land = terrain.build("alps", size=size)
        for name, (west, south) in corners.items():
            shade = land.window(west, south, west + metres, south + metres).map("hillshade")
            panels[f"{name}, {metres} m across"] = 40 + 205 * shade
    save("detail", panels, columns=3, width=1400)


if __name__ == "__main__":
    erosion()
    detail()
