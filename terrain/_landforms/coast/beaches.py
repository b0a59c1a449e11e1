"""Sand: the beach face, its berms and dunes, and the channels that rivers keep open through it."""

from typing import NamedTuple

import numpy as np

from terrain._core.grid import Samples
from terrain._core.varying import Local
from terrain._landforms.coast.mouths import Channel
from terrain._landforms.coast.parameters import CoastParameters
from terrain._landforms.coast.points import Points
from terrain._landforms.filters import ramp
from terrain._landforms.shapes import Strip
from terrain._maths.geometry.polylines import lengths_along, nearest

HIGHEST_DUNE = 7.0
"""Metres. Higher ground is out of the sand's reach."""
_CUSP = 22.0
"""Metres between the horns of a beach's cusps."""
_BANK = 0.22
"""The gradient of a channel's banks."""

# The profile of a beach, in metres from its waterline and above the sea. Wider bays stretch it.
_SHOREFACE_DEPTH, _SHOREFACE_WIDTH, _SHOREFACE_SLOPE = 2.6, 40, 0.012
_BAR_DISTANCE, _BAR_HALF_WIDTH, _BAR_HEIGHT = 36, 16, 0.7
_TOE_DISTANCE = 45
_FACE_WIDTH, _BERM_HEIGHT = 15, 1.25
_STORM_BERM, _STORM_BERM_HEIGHT = (24, 31), 0.75
_DUNE_FRONT, _DUNE_BACK, _DUNE_HEIGHT, _DUNE_LENGTH = (33, 46), (85, 52), 0.8, 13


class Beaches(NamedTuple):
    heights: Samples
    buried: Samples
    """The share of the ground that is new, whether bare sand or grown over."""
    beach: Samples


def with_beaches(
    ground: Samples, waterline: Samples, widening: Local, sand: Samples, at: Points, coast: CoastParameters
) -> Beaches:
    """The ground with its beaches, in metres above the sea. `waterline` is metres inland of theirs."""
    metre = coast.metre
    unit = metre * max(coast.scale / 50, 1) ** 0.6
    slow, cusps = at.noise("bars", 1.5 * coast.scale, 1.4), at.noise("cusps", 0.5 * _CUSP * metre, 2.0)
    breadth = np.clip(0.95 + 0.3 * at.noise("breadth", 4 * coast.scale, 1.8), 0.45, 1.6)
    breadth += 0.8 * widening / (_DUNE_FRONT[1] * unit)
    up = waterline / (unit * np.where(waterline > 0, breadth, np.float32(1)))
    out = np.maximum(-up, 0)

    # Below the water the profile is concave, with a bar, until the sand's toe falls away to the old floor.
    bar = ramp(np.abs(out - _BAR_DISTANCE - 7 * slow), _BAR_HALF_WIDTH, 0) * ramp(slow, -1.2, 0.8)
    toe = np.maximum(out - _TOE_DISTANCE, 0)
    shoreface = -_SHOREFACE_DEPTH * out / (out + _SHOREFACE_WIDTH) - _SHOREFACE_SLOPE * out
    profile = shoreface - 0.0012 * (unit / metre) * toe * toe + _BAR_HEIGHT * bar
    face = np.clip((up + 1.1 * cusps * ramp(up, 0, 9)) / (_FACE_WIDTH + 1.5 * slow), 0, 1)
    berm = _BERM_HEIGHT * face * (0.7 + 0.3 * face) - 0.2 * ramp(up, _FACE_WIDTH, _FACE_WIDTH + 8)
    profile += berm + _STORM_BERM_HEIGHT * ramp(up + 2 * slow, *_STORM_BERM)
    back = up + 4 * slow + 1.5 * cusps
    hummocks = at.noise("dunes", _DUNE_LENGTH * metre, 1.1)
    dunes = ramp(back, *_DUNE_FRONT) * ramp(back, *_DUNE_BACK)
    profile += dunes * np.maximum(_DUNE_HEIGHT + 0.45 * slow + 0.45 * hummocks, 0) - 1.1 * ramp(back, 55, 100)
    profile = metre * (profile + (0.015 + 0.07 * ramp(back, 30, 60)) * hummocks)

    # The swash also planes off low ground that stands in the beach's way.
    planed = ramp((ground - profile) / metre, 2.5, 0.6) * ramp(back, 42, 24)
    share = sand * np.where(ground < profile, np.float32(1), planed)
    # Offshore the sand thins out over the old floor, and leaves no crease.
    thickness = np.maximum(profile - ground, 0)
    share *= 1 - ramp(out, 20, 80) * (4 * metre / (thickness + 4 * metre))
    buried = ramp(sand, 0.15, 0.6) * np.maximum(ramp((ground - profile) / metre, 0.15, -0.05), ramp(planed, 0.5, 0.9))
    buried *= ramp(out, 130, 60)
    return Beaches(ground + share * (profile - ground), buried, buried * ramp(back - 5 * hummocks, 50, 38))


def with_channels(
    ground: Samples, channels: tuple[Channel, ...], at: Points, coast: CoastParameters
) -> tuple[Samples, Samples]:
    """The ground with the channels cut into it, and the share of it that is their bed and banks."""
    metre, bed = coast.metre, np.zeros_like(ground)
    ragged = None
    for channel in channels:
        reach = channel.widths.max() + 25 * metre
        if not Strip(channel.points, 0).near(at.window, reach):
            continue
        ragged = at.noise("banks", 18 * metre, 1.0) if ragged is None else ragged
        distance, along = (values[at.chosen] for values in nearest(channel.points, at.window, reach))
        near = np.flatnonzero(distance < 0.99 * reach)
        half = np.interp(along[near], lengths_along(channel.points), channel.widths).astype(np.float32) / 2
        outside = distance[near] - half * (1 + 0.15 * ragged[near])
        floor = np.maximum(_BANK * outside, -0.5 * metre - 0.05 * half) + 0.01 * np.maximum(outside, 0) ** 2 / metre
        # A channel is kept through sand and marsh, not quarried through a hill.
        soft = ramp(ground[near] / metre, 7, 4) * ramp(distance[near], 0.98 * reach, 0.8 * reach)
        soft *= ramp(along[near], 0, 4 * channel.widths[0])
        removed = soft * np.maximum(ground[near] - floor, 0)
        ground[near] -= removed
        bed[near] = np.maximum(bed[near], ramp(removed / metre, 0, 0.3))
    return ground, bed
