"""A contact sheet: one scene with several seeds, each labelled."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from terrain._core.errors import InputError
from terrain._core.progress import Task
from terrain._render.client import RenderProcess
from terrain._render.foreground import for_picture
from terrain._scene.land import Land

MOST_SEEDS = 100
_WIDTH = 1920
_PAPER = (24, 26, 30)


def seed_list(seeds: Iterable[int] | str) -> list[int]:
    """From whole numbers, or text such as `1-9` or `3,7,20-22`."""
    parts = seeds.split(",") if isinstance(seeds, str) else seeds if isinstance(seeds, Iterable) else [seeds]
    found: list[int] = []
    for part in parts:
        match = re.fullmatch(r"(\d{1,19})(?:\s*(?:-|–|\.\.)\s*(\d{1,19}))?", str(part).strip())
        if not match or not int(match[1]) <= int(match[2] or match[1]) < 2**63:
            raise InputError(f"seeds: must be seeds or rising ranges of them, such as 1-9 or 3,7,20; not {part!r:.40}")
        found += range(int(match[1]), int(match[2] or match[1]) + 1)[: MOST_SEEDS + 1]
        if len(found) > MOST_SEEDS:
            break
    if not 1 <= len(found) <= MOST_SEEDS:
        raise InputError(f"seeds: a contact sheet holds 1 to {MOST_SEEDS} seeds")
    return found


def contact_sheet(renderer: RenderProcess, land: Land, seeds: list[int]) -> Image.Image:
    """`resolution` is the size of the whole sheet."""
    settings = land.scene.render
    across = math.ceil(math.sqrt(len(seeds)))
    down = math.ceil(len(seeds) / across)
    shape = 1 if settings.view == "top" else 9 / 16
    width, height = settings.resolution or (_WIDTH, round(_WIDTH * shape * down / across))
    gap = max(width // 400, 1)
    size = (width - gap) // across - gap, (height - gap) // down - gap
    if min(size) < 16:
        raise InputError(f"resolution: {width}x{height} is too small for {len(seeds)} seeds")

    sheet = Image.new("RGB", (width, height), _PAPER)
    with Task("Drawing seeds", len(seeds)) as task:
        for index, seed in enumerate(seeds):
            other = Land(replace(land.scene, seed=seed), land.window)
            scenery = for_picture(other, size)
            (pixels,) = renderer.render(scenery, [scenery.camera], size)
            corner = gap + index % across * (size[0] + gap), gap + index // across * (size[1] + gap)
            sheet.paste(_labelled(pixels, f"seed {seed}"), corner)
            task.advance()
    return sheet


def _labelled(pixels: np.ndarray, text: str) -> Image.Image:
    image = Image.fromarray(pixels)
    pen, points = ImageDraw.Draw(image, "RGBA"), min(max(image.height // 18, 10), 28)
    font, margin = ImageFont.load_default(points), points // 2
    pen.rectangle(
        (0, image.height - points - margin, pen.textlength(text, font) + 2 * margin, image.height), (0, 0, 0, 160)
    )
    pen.text((margin, image.height - points - margin * 0.7), text, "white", font)
    return image
