"""What the scripts that draw the manual's pictures share."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.colors import LightSource
from PIL import Image, ImageDraw

import terrain

DOCS = Path(__file__).resolve().parent.parent / "docs"
PICTURES = DOCS / "pictures"
GAP = 4
"""Pixels between two panels."""

Panel = np.ndarray | Image.Image


def examples(page: str, language: str) -> list[str]:
    return re.findall(rf"(?s)```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"))


def first_scene(page: str) -> dict[str, Any]:
    return {"format": 2} | tomllib.loads(examples(page, "toml")[0])


def hillshade(land: terrain.Landscape) -> np.ndarray:
    """RGB from 0 to 255, with the water in blue."""
    light = LightSource(315, 50).hillshade(land.heights, dx=land.cell_size, dy=land.cell_size)
    return np.where(land.map("water")[..., None] > 0, (70, 115, 165), 30 + light[..., None] * (225, 222, 212))


def codes(file: Path) -> np.ndarray:
    """A PNG's pixels in 8 bits."""
    pixels = np.asarray(Image.open(file))
    return pixels >> 8 if pixels.dtype == np.uint16 else pixels


def save(name: str, panels: Mapping[str, Panel], *, columns: int = 0, width: int = 1200) -> None:
    """Write panels of one shape as a grid, or by default as a row, each labelled with its key."""
    images = [Image.fromarray(np.asarray(panel).clip(0, 255).astype(np.uint8)) for panel in panels.values()]
    columns = columns or len(images)
    across = (width + GAP) // columns - GAP
    down = round(across * images[0].height / images[0].width)
    rows = -(-len(images) // columns)
    sheet = Image.new("RGB", (columns * (across + GAP) - GAP, rows * (down + GAP) - GAP), "white")
    for index, (text, image) in enumerate(zip(panels, images, strict=True)):
        corner = index % columns * (across + GAP), index // columns * (down + GAP)
        sheet.paste(image.resize((across, down), Image.Resampling.LANCZOS), corner)
        label(sheet, corner, text)
    sheet.save(PICTURES / f"{name}.jpg", quality=78, optimize=True)


def label(sheet: Image.Image, corner: tuple[int, int], text: str) -> None:
    """As large on the page in a wide picture as in a narrow one."""
    size = max(15, sheet.width // 60)
    pen, place = ImageDraw.Draw(sheet), (corner[0] + size // 3, corner[1] + size // 6)
    if text:
        right = place[0] + pen.textlength(text, font_size=size) + size // 3
        pen.rectangle((*corner, right, corner[1] + 1.5 * size), "#222")
        pen.text(place, text, "white", font_size=size)
