"""Draw every built-in scene, or just those named, and write docs/gallery.md. The README shows two of the pictures."""

import sys
from pathlib import Path

from PIL import Image

import terrain

ROOT = Path(__file__).resolve().parent.parent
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
ON_THE_README = ("alps", "valley-eye")
THUMBNAIL = (416, 234)
"""Pixels in the viewer's gallery, on a dense screen."""

INTRODUCTION = """# Gallery

Each picture is that of `terrain render NAME`, reduced; the levels are also seen at eye height.
`terrain new mine.toml --from NAME` starts a scene of your own from one. `make gallery` writes this page.
"""


def draw(land: terrain.Landscape, picture: str, **settings: object) -> None:
    size = (1600, 900) if picture in ON_THE_README else (1120, 630)
    reduced = Image.fromarray(land.render(**settings)).resize(size, Image.Resampling.LANCZOS)
    reduced.save(ROOT / "docs" / "pictures" / f"{picture}.jpg", quality=80, optimize=True, progressive=True)
    if (ROOT / "scenes" / f"{picture}.toml").exists():
        thumbnail = reduced.resize(THUMBNAIL, Image.Resampling.LANCZOS)
        thumbnail.save(ROOT / "scenes" / "thumbnails" / f"{picture}.jpg", quality=75, optimize=True)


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
    (ROOT / "docs" / "gallery.md").write_text(page, "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
