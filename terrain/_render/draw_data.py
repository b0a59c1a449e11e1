"""What is to be drawn, as plain data that can be sent to another process.

World coordinates are metres east and north of the south-west sample, and exaggerated metres up.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrain._core.grid import Doubles, Samples, Window
from terrain._render.surroundings import Surroundings, beyond

Vector = tuple[float, float, float]
Bytes = NDArray[np.uint8]
Cards = Samples
"""A row for each flat card: its place, and up to nine more numbers that its vertex shader knows the meaning of."""

EYE_HEIGHT = 1.7
TREE_HEIGHT = 15.0
"""Metres, as a camera reckons a wood."""
DEEPEST_WATER = 64
"""Metres of fresh water that `GroundMaps.water_map` can hold; as in ground.glsl."""
MOST_RINGS = 12
"""Inner and outer together, as in ground.glsl."""
IMPOSTOR_SIZE = 192
"""Pixels along the picture of a model that a billboard shows."""


@dataclass(frozen=True)
class Camera:
    position: Vector
    target: Vector
    field_of_view: float
    map_height: float | None = None
    """The metres from bottom to top of a view straight down, which has no perspective."""

    @property
    def azimuth(self) -> float:
        """The side it looks from, in degrees clockwise from north."""
        east, north, _ = np.subtract(self.position, self.target)
        return float(np.degrees(np.arctan2(east, north)) % 360)

    @property
    def half_height(self) -> float:
        """From the picture's centre to its top: at unit distance, or in metres without perspective."""
        return self.map_height / 2 if self.map_height else float(np.tan(np.radians(self.field_of_view / 2)))

    def axes(self) -> Doubles:
        """Unit vectors to the right, up the picture and ahead."""
        ahead = np.subtract(self.target, self.position)
        ahead = ahead / np.linalg.norm(ahead)
        level = np.hypot(*ahead[:2])
        right = np.array([ahead[1], -ahead[0], 0]) / level if level > 1e-9 else np.array([1.0, 0, 0])
        return np.array([right, np.cross(right, ahead), ahead])


class Extent(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    def holds(self, x: Doubles, y: Doubles) -> NDArray[np.bool_]:
        return (x >= self.west) & (x <= self.east) & (y >= self.south) & (y <= self.north)

    def read(self, values: np.ndarray, x: Doubles, y: Doubles) -> Doubles:
        """Bilinear values of an image that is stretched over this box, at places inside it."""
        rows, columns = values.shape[:2]
        across = (x - self.west) * ((columns - 1) / (self.east - self.west))
        down = (self.north - y) * ((rows - 1) / (self.north - self.south))
        column, row = np.minimum(np.trunc(across), columns - 2), np.minimum(np.trunc(down), rows - 2)
        across, down, corner = across - column, down - row, row.astype(np.intp) * columns + column.astype(np.intp)
        flat = values.reshape(rows * columns, *values.shape[2:])
        if values.ndim > 2:
            across, down = across[..., None], down[..., None]
        upper = flat.take(corner, 0) * (1 - across) + flat[1:].take(corner, 0) * across
        lower = flat[columns:].take(corner, 0) * (1 - across) + flat[columns + 1 :].take(corner, 0) * across
        return upper + down * (lower - upper)


class GroundMaps(NamedTuple):
    """What the shaders know of each sample: [row, column, channel], with row 0 in the north.

    A map that the land has no use for is a single sample of zeros.
    """

    shape_map: Bytes
    """The normal's east and north parts, the open share of the sky, and dryness."""
    splat_map: Bytes
    """Snow, forest, rock and scree."""
    water_map: Bytes
    """Sand, river, the square root of fresh water's depth over `DEEPEST_WATER`, and trodden ground."""
    layer_map: Bytes
    """The scene's own layers: the square root of their colour, times their opacity, and their opacity."""
    layer_surface_map: Bytes
    """The opacity of those like rock and of those like grass, the slot of the uppermost one's texture, and the
    opacity of those that the surroundings must not repeat: photographs, and what lies on roads."""
    climate_map: Bytes
    """The shares of four climates besides the main one."""
    variant_map: Bytes
    more_variant_map: Bytes
    """`Cover.variants`, four in each."""

    @property
    def has_water(self) -> bool:
        columns = self.water_map.max(axis=0)
        return bool(columns[:, 1:3].any())


NO_MAPS = GroundMaps(*np.zeros((len(GroundMaps._fields), 1, 1, 4), np.uint8))


@dataclass(frozen=True)
class Ring:
    """Samples of a part of the land, which meet those of the coarser ring around it without a step."""

    box: Extent
    heights: Samples
    maps: GroundMaps

    @property
    def cell(self) -> float:
        return (self.box.east - self.box.west) / (self.heights.shape[1] - 1)


@dataclass(frozen=True)
class GroundSurface:
    """The surface of the land and its lakes, and how it goes on beyond the map's edge."""

    heights: Samples
    width: float
    depth: float
    low: float
    high: float
    sea: float | None
    surrounded: bool
    """Whether land and sea go on beyond its edges."""
    lone: bool = False
    """Whether its high ground keeps clear of the edges, as a single mountain's does."""
    sinking: float = 0.0
    """How far the surroundings sink, so that an island stands alone in the sea."""
    surroundings: Surroundings | None = None
    """Without them, the edge's values go on."""
    rings: tuple[Ring, ...] = ()
    """Each lies within the one before, and has twice its samples to the metre."""
    outer: tuple[Ring, ...] = ()
    """The real land around a window of a larger map, widest first. The surroundings then begin beyond it."""

    @property
    def widest(self) -> Extent:
        return self.outer[0].box if self.outer else self.box

    @property
    def boxes(self) -> list[Extent]:
        """Of every level of samples, from coarse to fine."""
        return [*(ring.box for ring in self.outer), self.box, *(ring.box for ring in self.rings)]

    @property
    def height_levels(self) -> list[Samples]:
        return [*(ring.heights for ring in self.outer), self.heights, *(ring.heights for ring in self.rings)]

    @property
    def box(self) -> Extent:
        return Extent(0, 0, self.width, self.depth)

    @property
    def cell(self) -> float:
        return self.width / (self.heights.shape[1] - 1)

    @property
    def size(self) -> float:
        return max(self.width, self.depth)

    @property
    def relief(self) -> float:
        return max(self.high - self.low, 1e-3 * self.size)

    @property
    def floor(self) -> float:
        """The lowest height that is not under the sea."""
        return self.low if self.sea is None else min(max(self.low, self.sea), self.high)

    @property
    def scope(self) -> float:
        """The length of land that makes a good picture. Low hills are lost unless they are seen from near."""
        if self.sinking:
            return self.size
        return min(max(9 * (self.high - self.floor), 0.3 * self.size, 7000), self.size)

    @property
    def base(self) -> float:
        """The height of a block diagram's underside."""
        return self.low - 0.035 * self.size

    def beyond(self, x: Doubles, y: Doubles) -> Doubles:
        """Metres outside the map."""
        return beyond(x, y, self.width, self.depth)

    def surface(self, x: Doubles, y: Doubles) -> Doubles:
        """Heights of the land or the sea."""
        return self.at(x, y) if self.sea is None else np.maximum(self.at(x, y), self.sea)

    def at(self, x: Doubles, y: Doubles) -> Doubles:
        """Heights anywhere."""
        x, y = np.broadcast_arrays(x, y)
        levels, box = self.height_levels, self.widest
        if self.surroundings is None or (inside := box.holds(x, y)).all():
            return _finest(self.boxes, levels, x, y)
        heights, quilted = np.empty(x.shape), Extent(0, 0, self.surroundings.width, self.surroundings.depth)
        heights[inside] = _finest(self.boxes, levels, x[inside], y[inside])
        east, north = x[~inside] - box.west, y[~inside] - box.south
        heights[~inside] = self.surroundings.heights(partial(quilted.read, levels[0]), east, north)
        return heights

    def source(self, x: Doubles, y: Doubles) -> tuple[Doubles, Doubles, NDArray[np.bool_]]:
        """The real place whose ground stands here, and whether its water comes with it."""
        box = self.widest
        if self.surroundings is None or box.holds(x, y).all():
            return np.clip(x, box.west, box.east), np.clip(y, box.south, box.north), np.ones(np.shape(x), bool)
        codes = self.surroundings.codes(x - box.west, y - box.south)
        east, north = self.surroundings.source(x - box.west, y - box.south, codes)
        return east + box.west, north + box.south, codes == 0

    def read(self, levels: list[np.ndarray], x: Doubles, y: Doubles) -> Doubles:
        """Values anywhere, from an image of each of `boxes`, or of the map alone. `locate` in ground.glsl agrees."""
        boxes = self.boxes if len(levels) > 1 else [self.box]
        return _finest(boxes, levels, *self.source(*np.broadcast_arrays(x, y))[:2])


@dataclass(frozen=True)
class Mesh:
    """Triangles, and what their vertex shader is told of each point."""

    points: Samples
    triangles: NDArray[np.int32]
    attributes: dict[str, Samples] = field(default_factory=dict)


@dataclass(frozen=True)
class Prop:
    """The instances of one model."""

    atlas: Bytes
    uniforms: dict[str, Any]
    models: Mesh | None
    billboards: Cards
    impostor_models: Mesh | None
    """Its variants side by side at unit size, from which the billboards' pictures are taken."""


@dataclass(frozen=True)
class Foreground:
    """What is made for one place of the camera."""

    land: list[Mesh]
    tufts: Cards
    props: tuple[Prop, ...]
    centre: Vector
    nearest: float
    """Metres from there to the nearest instance that casts a shadow."""
    tree_distance: float
    """Metres from there to where single trees have given way to the shader's canopy."""
    textures: dict[str, np.ndarray]
    """Those of the materials. There are none if nothing is near enough for the shaders' finest detail."""


@dataclass(frozen=True)
class Materials:
    """The land's colours as the shaders take them."""

    palette: str
    uniforms: dict[str, Any]
    beds: Bytes
    """How pale each bed of rock is. As a colour image of two rows, it needs no mipmap shader of its own."""
    other_climates: tuple[str, ...]
    variants: tuple[str, ...]
    """The names of the channels of `GroundMaps.climate_map`, and of the variants' maps."""

    @property
    def varied(self) -> bool:
        return bool(self.other_climates or self.variants)


@dataclass(frozen=True)
class Scenery:
    """A land made ready to draw."""

    window: Window
    """The samples of the land that the ground and its images hold."""
    ground: GroundSurface
    far_heights: Samples
    """Coarse heights of the map with its surroundings, for their shadows."""
    maps: GroundMaps
    sunlight: tuple[Bytes, ...]
    """Where the sun reaches: in the distance, on the map, and on each ring."""
    camera: Camera
    sun: tuple[float, float]
    """Azimuth and elevation in degrees."""
    materials: Materials
    exaggeration: float
    haze: float
    clouds: float
    exposure: float
    brightness: float
    """Scales the land's light but not the sky's, as a graduated filter does."""
    cloud_offset: tuple[float, float]
    """Where in the pattern of clouds this land lies."""
    mesh_samples: int
    """Across the map, while there is no foreground."""
    waterfalls: Doubles
    """Rows of the foot's x, y and z, the drop, the heading as a unit vector, and the width."""
    foreground: Foreground | None = None

    @property
    def map_levels(self) -> list[GroundMaps]:
        """For each of `GroundSurface.boxes`."""
        return [*(ring.maps for ring in self.ground.outer), self.maps, *(ring.maps for ring in self.ground.rings)]

    def without_images(self) -> "Scenery":
        rings, outer = (
            tuple(replace(ring, maps=NO_MAPS) for ring in each) for each in (self.ground.rings, self.ground.outer)
        )
        foreground = self.foreground and replace(self.foreground, textures={})
        return replace(self, ground=replace(self.ground, rings=rings, outer=outer), maps=NO_MAPS, foreground=foreground)

    def read(self, name: str, x: Doubles, y: Doubles) -> Doubles:
        """The channels of one of `GroundMaps` anywhere, from 0 to 1."""
        levels = [getattr(level, name) for level in self.map_levels]
        return self.ground.read(levels, x, y) / 255 if len(levels[0]) > 1 else np.zeros((*np.shape(x), 4))

    @property
    def sea_level(self) -> float | None:
        """In true metres."""
        return None if self.ground.sea is None else self.ground.sea / self.exaggeration


def towards(azimuth: float | Doubles, elevation: float | Doubles) -> Doubles:
    """The unit vector (east, north, up) of a compass bearing and an angle above the horizon, in degrees."""
    turn, rise = np.radians(azimuth), np.radians(elevation)
    return np.array([np.sin(turn) * np.cos(rise), np.cos(turn) * np.cos(rise), np.sin(rise)])


def _finest(boxes: list[Extent], levels: list[np.ndarray], x: Doubles, y: Doubles) -> Doubles:
    west, south, east, north = boxes[0]
    values = boxes[0].read(levels[0], np.clip(x, west, east), np.clip(y, south, north))
    for box, image in zip(boxes[1:], levels[1:], strict=True):
        here = box.holds(x, y)
        values[here] = box.read(image, x[here], y[here])
    return values


def as_bytes(*channels: np.ndarray) -> Bytes:
    """Channels from 0 to 1 as one image."""
    image = np.empty((*channels[0].shape, len(channels)), np.uint8)
    for index, channel in enumerate(channels):
        image[..., index] = np.clip(channel * 255 + 0.5, 0, 255)
    return image
