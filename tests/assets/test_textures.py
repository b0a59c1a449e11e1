import io
from functools import cache

import numpy as np
import pytest
from PIL import Image

from terrain._assets.colours import to_linear
from terrain._assets.textures.texture_set import PATTERNS, TextureSet, normal_map, texture_set
from terrain._catalogue.materials import MATERIALS, Material
from terrain._formats.codecs.png import encode

COLOUR = (0.2, 0.15, 0.07)
SIZE = 256
every_pattern = pytest.mark.parametrize("pattern", PATTERNS)


def material_of(pattern: str) -> Material:
    return next((row for row in MATERIALS.values() if row.pattern == pattern), Material("", pattern, 8, 0.3))


@cache
def made(pattern: str) -> TextureSet:
    return texture_set(material_of(pattern), COLOUR, SIZE)


def block_means(values: np.ndarray, blocks: int) -> np.ndarray:
    return values.reshape(blocks, len(values) // blocks, blocks, -1).mean(axis=(1, 3))


def test_every_material_has_a_pattern():
    assert {material.pattern for material in MATERIALS.values()} <= set(PATTERNS)


@every_pattern
def test_means_are_the_colour_and_roughness_asked_for(pattern):
    assert to_linear(made(pattern).colour).mean(axis=(0, 1)) == pytest.approx(COLOUR, rel=0.01)
    assert made(pattern).roughness.mean() / 255 == pytest.approx(material_of(pattern).roughness, abs=0.01)


@pytest.mark.parametrize("colour", [(0.9, 0.9, 0.9), (0, 0, 0), (0.8, 0, 0.1)])
def test_extreme_colours_keep_their_mean(colour):
    found = to_linear(texture_set(MATERIALS["grass"], colour, 128).colour).mean(axis=(0, 1))
    assert found == pytest.approx(colour, abs=0.01)


@every_pattern
def test_edges_join_like_any_two_rows(pattern):
    for image in made(pattern).maps().values():
        for values in (image.astype(float), image.astype(float).swapaxes(0, 1)):
            steps = np.abs(values - np.roll(values, 1, axis=0)).reshape(SIZE, -1).mean(axis=1)
            assert steps[0] <= 1.1 * steps[1:].max()


@every_pattern
def test_a_tile_four_pixels_across_is_even(pattern):
    """The eye finds a grid from a contrast of about 2%."""
    brightness = block_means(to_linear(made(pattern).colour).sum(axis=2), 4)
    assert brightness.std() / brightness.mean() < 0.015
    for slope in np.moveaxis(made(pattern).normal[..., :2] / 127.5 - 1, -1, 0):
        assert block_means(slope, 4).std() < 0.04


def test_normals_are_opengl():
    wave = np.sin(2 * np.pi * np.arange(512) / 64).astype(np.float32) / (2 * np.pi * 8)
    rising_east = normal_map(np.tile(wave, (512, 1)), 1)[0, 0] / 127.5 - 1
    rising_south = normal_map(np.tile(wave[:, None], (1, 512)), 1)[0, 0] / 127.5 - 1
    assert rising_east == pytest.approx((-0.707, 0, 0.707), abs=0.04)
    assert rising_south == pytest.approx((0, 0.707, 0.707), abs=0.04)
    assert np.all(made("rock").maps(green_down=True)["normal"][..., 1] == 255 - made("rock").normal[..., 1])


@pytest.mark.parametrize("pattern", ["rock", "stones"])
def test_a_texture_is_the_same_each_time_and_at_each_size(pattern):
    assert np.array_equal(texture_set(material_of(pattern), COLOUR, SIZE).colour, made(pattern).colour)
    larger = texture_set(material_of(pattern), COLOUR, 2 * SIZE)
    heights = [block_means(found.height, 64).ravel() for found in (larger, made(pattern))]
    assert np.corrcoef(heights)[0, 1] > 0.9


def test_pillow_reads_the_maps_back():
    for image in made("turf").maps().values():
        assert np.array_equal(Image.open(io.BytesIO(encode(image))), image)
