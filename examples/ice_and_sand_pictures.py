"""Draw the pictures of docs/ice-and-sand.md."""

from typing import Any

from panels import save

import terrain

WIDE, SMALL = (720, 450), (360, 280)


def level(extent: float, *steps: dict[str, Any], **render: Any) -> terrain.Landscape:
    return terrain.build(
        {"format": 2, "seed": 1, "grid": {"size": 1009, "extent": extent}, "step": list(steps), "render": render}
    )


def ice() -> None:
    land = terrain.build("glacier")
    above = float(land.heights[1330, 1040]) + 190
    near = {"camera": (6200, 4080, above), "look_at": (5850, 5700), "sun_azimuth": 120, "sun_elevation": 30}
    views = {"The scene glacier": {}, "Crevasses and moraines": near}
    save("ice", {text: land.render(resolution=WIDE, **view) for text, view in views.items()})


def snow() -> None:
    hills = {"kind": "srmbm", "elevation": [2300, 2500], "wavelength": 400}, {"kind": "erode"}, {"kind": "detail"}
    panels = {}
    for text, keys in (("Deep snow", {"depth": 2}), ("A thaw", {"depth": 1, "melt": 4, "snow_line": 2400})):
        land = level(800, *hills, {"kind": "snow", **keys}, tree_line=2340, sun_azimuth=200, sun_elevation=22)
        panels[text] = land.render(resolution=WIDE, camera=(850, 300, 2560), look_at=(450, 430))
    save("snow", panels)


def dune_forms() -> None:
    panels = {}
    for form, height in (("transverse", 14), ("barchan", 14), ("linear", 18), ("star", 45)):
        steps = {"kind": "fbm", "hurst": 0.9, "elevation": [0, 10]}, {"kind": "dunes", "form": form, "height": height}
        land = level(1500, *steps, palette="sand", sun_azimuth=300, sun_elevation=16, clouds=0)
        panels[form] = land.render(resolution=SMALL, camera=(1150, -50, 480), look_at=(750, 650))
    save("dune-forms", panels)


if __name__ == "__main__":
    ice()
    snow()
    dune_forms()
