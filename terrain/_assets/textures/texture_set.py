"""The repeating colour, normal, roughness and height maps of a material."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage

from terrain._assets.canvas import Canvas
from terrain._assets.colours import Pixels, to_bytes, to_linear, to_srgb
from terrain._assets.textures import bare, vegetated
from terrain._catalogue.materials import Material
from terrain._core.grid import Samples

PATTERNS: dict[str, tuple[Callable[[Canvas], None], float, float]] = {
    "turf": (vegetated.turf, 0.3, 0.25),
    "litter": (vegetated.litter, 0.25, 0.6),
    "shrubs": (vegetated.shrubs, 0.32, 0.3),
    "mud": (vegetated.mud, 0.2, 0.4),
    "rock": (bare.rock, 0.15, 1.0),
    "stones": (bare.stones, 0.28, 1.0),
    "ripples": (bare.ripples, 0.01, 1.0),
    "cracks": (bare.cracks, 0.03, 1.0),
    "soil": (bare.soil, 0.1, 1.0),
    "snow": (bare.snow, 0.004, 1.0),
    "ice": (bare.ice, 0.02, 1.0),
}
"""What draws each, how much its hollows are darkened, and the share of its slopes that the normals keep.

Blades and leaves let light through, so their true slopes would shade too hard.
"""

_FLAT_WAVES = 4.5
"""Waves across a tile. Longer ones are taken out, since they are what shows as a grid from afar."""
_FLAT_RELIEF_WAVES = 2.5
_COARSE = 32
_STEEPEST = 2.5
"""Steps in the height buffer are sheer; the normals round them off to this slope."""
_BRIGHTEST = 0.97


@dataclass(frozen=True, eq=False)
class TextureSet:
    """Square images of bytes. Their first row is the north, or the top of a cliff."""

    colour: Pixels
    """sRGB."""
    normal: Pixels
    """In tangent space, as OpenGL has it: green is up the image."""
    roughness: Pixels
    height: Pixels
    tile: float
    """Metres across."""
    relief: float
    """Metres from height 0 to height 255."""

    @property
    def mean(self) -> Samples:
        """The mean albedo, in linear light."""
        return to_linear(self.colour).mean(axis=0).mean(axis=0)

    def scaled(self, tile: float) -> "TextureSet":
        """The same images, so many metres across."""
        return replace(self, tile=tile, relief=self.relief * tile / self.tile)

    def maps(self, green_down: bool = False) -> dict[str, Pixels]:
        """The images by name. `green_down` gives DirectX's normals."""
        normal = self.normal ^ np.array([0, 255, 0], np.uint8) if green_down else self.normal
        return {"colour": self.colour, "normal": normal, "roughness": self.roughness, "height": self.height}


def texture_set(material: Material, colour: ArrayLike, size: int = 1024) -> TextureSet:
    """The mean albedo is `colour`, in linear light. `size` is a power of two, from 64."""
    if size < 64 or size & (size - 1):
        raise ValueError(f"a texture's size is a power of two from 64, not {size}")
    draw, occlusion, steepness = PATTERNS[material.pattern]
    canvas = Canvas(material.pattern, size, material.tile, np.maximum(colour, 1e-4))
    draw(canvas)
    height = canvas.height - _long_waves(canvas.height, _FLAT_RELIEF_WAVES)
    exposure = _exposure(height)
    canvas.shade(occlusion * exposure)
    low, high = float(height.min()), float(height.max())
    return TextureSet(
        colour=_evened(canvas.colour, canvas.base),
        normal=normal_map(steepness * height, material.tile),
        roughness=to_bytes(material.roughness - 0.04 * (exposure - exposure.mean())),
        height=to_bytes((height - low) / (high - low)),
        tile=material.tile,
        relief=high - low,
    )


def normal_map(height: Samples, tile: float) -> Pixels:
    west, south = ((np.roll(height, 1, axis) - np.roll(height, -1, axis)) * (len(height) / tile / 2) for axis in (1, 0))
    squared = west * west + south * south
    rounding = 1 / np.sqrt(1 + squared / _STEEPEST**2)
    up = 0.5 / np.sqrt(1 + squared * rounding**2)
    # Rounding leaves a net lean beside each sheer step, which would show as a grid from afar.
    leans = [lean - _long_waves(lean, _FLAT_RELIEF_WAVES) for lean in (west * rounding * up, -south * rounding * up)]
    return np.dstack([to_bytes(0.5 + part) for part in (*leans, up)])


def _exposure(height: Samples) -> Samples:
    """How far each pixel stands above its surroundings, near and far, from -2.5 to 1.2 standard deviations."""
    near, far = (ndimage.uniform_filter(height, len(height) // parts | 1, mode="wrap") for parts in (96, 28))
    above = 2 * height - near - far
    return np.clip(above / above.std(), -2.5, 1.2)


def _evened(albedo: Samples, mean: Samples) -> Pixels:
    channels = []
    for channel, wanted in zip(np.moveaxis(albedo, -1, 0), mean, strict=True):
        even = channel / np.maximum(_long_waves(channel, _FLAT_WAVES), 0.2 * channel.mean())
        even *= wanted / even.mean()
        # Contrast gives way in a bright colour, where clipping would darken the mean.
        if (peak := float(np.quantile(even[::5, ::5], 0.995))) > max(_BRIGHTEST, wanted):
            even = wanted + (even - wanted) * (max(_BRIGHTEST - wanted, 0) / (peak - wanted))
        channels.append(to_srgb(even))
    return np.dstack(channels)


def _long_waves(field: Samples, waves: float) -> Samples:
    """The mean, and what repeats fewer than about `waves` times across the field."""
    size, half = len(field), _COARSE // 2
    down, across = np.arange(-half, half), np.arange(half)
    spectrum = fft.fft(fft.rfft(field)[:, :half], axis=0)
    kept = np.zeros_like(spectrum)
    kept[down] = spectrum[down] * np.exp(-((np.hypot(down[:, None], across) / waves) ** 4))
    return fft.irfft(fft.ifft(kept, axis=0), size)
