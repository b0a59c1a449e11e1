"""The `[render]` table."""

import re
from functools import partial
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from terrain._core.declarations.parameters import Bearing, Metres, Parameters, Size
from terrain._core.errors import InputError
from terrain._core.grid import Window
from terrain._scene.tables.climate import ClimateName

SMALLEST_SIDE = 16
LARGEST_SIDE = 8192

View = Literal["perspective", "block", "top"]


def _numbers(counts: tuple[int, ...], expected: str, value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) not in counts:
        raise InputError(f"must be {expected}, not {value!r:.60}")
    return value


def _eye(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() == "auto":
        return "auto"
    return _numbers((2,), 'two numbers, [east, north] in metres, or "auto"', value)


Point = Annotated[
    tuple[Metres, Metres, Metres],
    BeforeValidator(partial(_numbers, (3,), "three numbers, [east, north, height] in metres")),
]
Subject = Annotated[
    tuple[Metres, ...],
    BeforeValidator(
        partial(_numbers, (2, 3), "two or three numbers, [east, north] or [east, north, height] in metres")
    ),
]
Eye = Annotated[tuple[Metres, Metres] | Literal["auto"], BeforeValidator(_eye)]


class RenderSettings(Parameters):
    """Camera, sun and materials. What is left out is chosen to suit the land."""

    view: View = Field("perspective", description="A landscape, a block diagram, or a map from above.")
    resolution: Size | None = Field(
        None, description="Pixels, WIDTHxHEIGHT (default: 1920x1080; smaller for animations and contact sheets)."
    )
    palette: ClimateName = Field("alpine", description="The climate and colours of the materials.")
    snow_line: Metres | None = Field(None, description="Metres above which snow lies (default: by palette and land).")
    tree_line: Metres | None = Field(None, description="Metres below which trees grow (default: by palette and land).")
    azimuth: Bearing | None = Field(None, description="The side the camera looks from, degrees clockwise from north.")
    pitch: float | None = Field(None, ge=0, le=89, description="Degrees that the camera looks down.")
    zoom: float = Field(1, ge=0.2, le=50, description="Magnifies the picture.")
    field_of_view: float | None = Field(
        None, ge=1, le=120, description="Degrees from the picture's bottom to its top (default: 32, or 45 with eye)."
    )
    eye: Eye | None = Field(None, description='Stand here, 1.7 m above the ground: metres east and north, or "auto".')
    camera: Point | None = Field(None, description="The camera's place: metres east, north and up.")
    look_at: Subject | None = Field(
        None, description="The point at the picture's centre: metres east, north and up (default: on the ground)."
    )
    sun_azimuth: Bearing | None = Field(
        None, description="The sun's side, degrees clockwise from north (default: across the view)."
    )
    sun_elevation: float | None = Field(None, ge=0, le=90, description="The sun's degrees above the horizon.")
    haze: float = Field(1, ge=0, le=10, description="The thickness of the air; 0 is perfectly clear.")
    clouds: float = Field(0.3, ge=0, le=1, description="How cloudy the sky is.")
    exposure: float = Field(0, ge=-5, le=5, description="Stops brighter or darker.")
    exaggeration: float = Field(1, ge=0.01, le=100, description="Multiplies heights in the picture.")

    @property
    def lens(self) -> float:
        """The field of view before `zoom`."""
        return self.field_of_view or (32 if self.eye is None else 45)

    def check_eye(self, window: Window, in_world: bool = False) -> None:
        """Refuse a place to stand that is not on the land that is drawn.

        It counts from the window's south-west sample, or `in_world` from the whole map's.
        """
        if self.eye is None or self.eye == "auto":
            return
        (east, north), (width, depth) = self.eye, window.extents
        west, south = window.corner if in_world else (0, 0)
        if not (0 <= 0.999 * (east - west) <= width and 0 <= 0.999 * (north - south) <= depth):
            raise InputError(
                f"eye: [{east:g}, {north:g}] is off the land, which is {width:g} m from west to east "
                f"and {depth:g} m from south to north" + (f", and begins at [{west:g}, {south:g}]" if in_world else "")
            )

    @field_validator("resolution", mode="before")
    @classmethod
    def _in_pixels(cls, size: Any) -> Any:
        if isinstance(size, str) and not re.fullmatch(r"[\d\s,xX×]+", size):
            raise InputError(f"must be WIDTHxHEIGHT in pixels, such as 3840x2160, not {size!r:.60}")
        return size

    @field_validator("resolution")
    @classmethod
    def _drawable(cls, size: tuple[int, int] | None) -> tuple[int, int] | None:
        if size and not SMALLEST_SIDE <= min(size) <= max(size) <= LARGEST_SIDE:
            raise InputError(f"must be {SMALLEST_SIDE} to {LARGEST_SIDE} pixels a side, not {size[0]}x{size[1]}")
        return size

    @model_validator(mode="after")
    def _has_direction(self) -> Self:
        if self.camera is not None and self.camera == self.look_at:
            raise InputError("camera and look_at must be different points")
        if self.eye is not None and self.camera is not None:
            raise InputError("eye and camera both place the camera; give one of them")
        if self.eye is not None and self.view != "perspective":
            raise InputError(f"eye needs the perspective view, not {self.view}")
        if self.look_at is not None and self.eye == self.look_at[:2]:
            raise InputError("eye and look_at must be different places")
        return self
