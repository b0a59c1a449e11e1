"""Draw the manual's picture of every model: `python examples/model_pictures.py [FOLDER]`."""

import io
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from matplotlib.colors import LightSource, LinearSegmentedColormap
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

import terrain

INK = "#1f4e79"
PICTURES = Path(__file__).parent.parent / "docs" / "pictures"

_TINTS = LinearSegmentedColormap.from_list("land", ["#4d7c57", "#8fa968", "#d2c48f", "#a98868", "#f4f1ec"])
_SWEEPS = (
    'profile = "fbm"',
    'form = "valley"\nprofile = "stable"',
    'form = "valley"\nmix = 1\nprofile = { kind = "ifs", factors = 0.15, '
    "points = [[0, 1], [0.25, 0.6], [0.4, 0.55], [0.5, 0], [0.65, 0.5], [1, 1]] }",
)


def relief(heights: np.ndarray, slope: float = 0.3) -> Image.Image:
    """Tinted by height and lit from the north-west, with heights stretched to this RMS slope."""
    heights = (heights - heights.min()) / np.ptp(heights)
    down, across = np.gradient(heights)
    stretch = slope / np.sqrt(np.mean(down**2 + across**2))
    normals = np.dstack([-stretch * across, stretch * down, np.ones_like(heights)])
    light = np.maximum(normals @ LightSource(315, 40).direction, 0) / np.linalg.norm(normals, axis=2)
    return Image.fromarray((255 * np.clip(_TINTS(heights)[..., :3] * (0.3 + light[..., None]), 0, 1)).astype(np.uint8))


def save_row(pictures: list[Image.Image], path: Path, side: int = 300) -> None:
    row = Image.new("RGB", ((side + 8) * len(pictures) - 8, side), "white")
    for index, picture in enumerate(pictures):
        row.paste(picture.resize((side, side), Image.Resampling.LANCZOS), ((side + 8) * index, 0))
    row.save(path, quality=80, optimize=True)


def save_plot(figure: Figure, path: Path) -> None:
    """With a small palette, which makes the file a third of the size."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    Image.open(buffer).convert("RGB").quantize(32, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def draw_defaults(folder: Path) -> None:
    for name in terrain.fields.__all__:
        if name == "multinomial":
            # Masses span many orders of magnitude, and have no slopes to light.
            logs = np.log(terrain.fields.multinomial())
            picture = Image.fromarray(_TINTS((logs - logs.min()) / np.ptp(logs), bytes=True)[..., :3])
        else:
            picture = relief(getattr(terrain.fields, name)(513))
        save_row([picture], folder / f"field-{name}.jpg", 250)
    for name in terrain.profiles.__all__:
        values = getattr(terrain.profiles, name)()
        figure = Figure(figsize=(5.6, 2.5), dpi=100, layout="constrained")
        axes = figure.subplots(subplot_kw={"xlabel": "t", "xmargin": 0})
        axes.plot(np.linspace(0, 1, len(values)), values, color=INK, linewidth=0.7)
        save_plot(figure, folder / f"profile-{name}.png")


def draw_variants(folder: Path, scratch: Path) -> None:
    grains = {"ratio": 3, "angle": 30}, {"hurst": 0.85, "hurst_across": 0.7}, {"structure": "1 - exp(-(r / 0.06)^1.9)"}
    save_row([relief(terrain.fields.stationary(385, **grain)) for grain in grains], folder / "stationary.jpg")

    sketch = Image.new("L", (96, 96))
    pen = ImageDraw.Draw(sketch)
    pen.line([(18, 70), (30, 40), (55, 26), (78, 30)], fill=255, width=16, joint="curve")
    pen.ellipse((58, 58, 82, 80), fill=150)
    sketch.save(scratch / "sketch.png")
    lands = [terrain.fields.srmbm(385, shape=scratch / "sketch.png", method=method) for method in ("octave", "exact")]
    save_row([sketch, *map(relief, lands)], folder / "srmbm-sketch.jpg")

    swept = []
    for keys in _SWEEPS:
        (scratch / "sweep.toml").write_text(f'[[step]]\nkind = "sweep"\n{keys}', encoding="utf-8")
        swept.append(relief(terrain.build(scratch / "sweep.toml", size=769).heights, 0.4))
    save_row(swept, folder / "sweep.jpg")


if __name__ == "__main__":
    destination = Path(sys.argv[1]) if len(sys.argv) > 1 else PICTURES
    destination.mkdir(parents=True, exist_ok=True)
    warnings.filterwarnings("ignore", "levy: ")
    draw_defaults(destination)
    with tempfile.TemporaryDirectory() as temporary:
        draw_variants(destination, Path(temporary))
