"""Draw every built-in scene, or just those named, and write docs/gallery.md and the README's strip of pictures."""

import sys

from panels import DOCS, PICTURES
from PIL import Image, ImageOps

import terrain

ROOT = DOCS.parent
EYES = {
    "valley": {"eye": (526, 1279), "look_at": (1400, 1540, 130), "sun_azimuth": 185, "sun_elevation": 24},
    "isle": {"eye": "auto"},
    "cove": {"eye": "auto", "sun_azimuth": 170},
    "mesas": {"eye": "auto"},
    "badlands": {"eye": "auto"},
    "moon": {"eye": "auto"},
}
"""The scenes of a level's size, and where to stand in each."""
ORDER = (
    *EYES,
    "alps",
    "glacier",
    "fjord",
    "island",
    "canyon",
    "volcano",
    "hills",
    "sketch",
    "dunes",
    "skerries",
    "srmbm",
)
PICTURE = (1120, 630)
STRIP = ("valley-eye", "glacier", "mesas", "island")
PANEL = (400, 300)
THUMBNAIL = (416, 234)
"""Pixels in the viewer's gallery, on a dense screen."""

INTRODUCTION = """# Gallery

These are the built-in scenes. To draw one, run `terrain render NAME`. To start a scene of your own from one, run
`terrain new mine.toml --from NAME`.

<!-- Written by `make gallery`. Edit examples/gallery.py, not this page. -->
"""


def draw(land: terrain.Landscape, picture: str, **settings: object) -> None:
    reduced = Image.fromarray(land.render(**settings)).resize(PICTURE, Image.Resampling.LANCZOS)
    reduced.save(PICTURES / f"{picture}.jpg", quality=80, optimize=True, progressive=True)
    if (ROOT / "scenes" / f"{picture}.toml").exists():
        thumbnail = reduced.resize(THUMBNAIL, Image.Resampling.LANCZOS)
        thumbnail.save(ROOT / "scenes" / "thumbnails" / f"{picture}.jpg", quality=75, optimize=True)


def draw_strip() -> None:
    strip = Image.new("RGB", (len(STRIP) * PANEL[0], PANEL[1]))
    for index, name in enumerate(STRIP):
        with Image.open(PICTURES / f"{name}.jpg") as picture:
            strip.paste(ImageOps.fit(picture, PANEL, Image.Resampling.LANCZOS), (index * PANEL[0], 0))
    strip.save(PICTURES / "strip.jpg", quality=85, optimize=True)


def flags(settings: dict[str, object]) -> str:
    values = {key: ",".join(map(str, value)) if isinstance(value, tuple) else value for key, value in settings.items()}
    return " ".join(f"--{key.replace('_', '-')} {value}" for key, value in values.items())


def main(wanted: list[str]) -> None:
    scenes = {path.stem: path for path in (ROOT / "scenes").glob("*.toml")}
    page = INTRODUCTION
    for name in [*ORDER, *sorted(scenes.keys() - set(ORDER))]:
        description = scenes[name].read_text("utf-8").split("\n")[0].lstrip("# ")
        page += f"\n## [{name}](../scenes/{name}.toml)\n\n{description}\n\n![{name}](pictures/{name}.jpg)\n"
        if name in EYES:
            page += f"\nWith `{flags(EYES[name])}`:\n\n![{name} at eye height](pictures/{name}-eye.jpg)\n"
        if name in wanted or not wanted:
            land = terrain.build(name)
            draw(land, name)
            if name in EYES:
                draw(land, f"{name}-eye", **EYES[name])
            print(name)
    draw_strip()
    (DOCS / "gallery.md").write_text(page, "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
