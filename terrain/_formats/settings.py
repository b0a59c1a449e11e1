"""The choices that a user has in how rasters are written."""

from typing import Literal

from pydantic import Field, field_validator

from terrain._core.declarations.parameters import Interval, Parameters
from terrain._core.errors import InputError

Encoding = Literal["terrain-rgb", "terrarium"]


class RasterSettings(Parameters):
    encoding: Encoding | None = Field(None, description="Write height PNGs as colours, for web maps.")
    byte_order: Literal["little", "big"] = Field("little", description="Of .r16 and .raw files.")
    range: Interval | None = Field(
        None, description="Metres of the lowest and highest 16-bit code (default: the land's lowest and highest)."
    )

    @field_validator("range")
    @classmethod
    def _not_empty(cls, value: tuple[float, float] | None) -> tuple[float, float] | None:
        if value and value[0] == value[1]:
            raise InputError("must be [low, high], with high above low")
        return value
