"""The `[climate]` table."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, field_validator

from terrain._catalogue.climates import CLIMATES
from terrain._climate.weather import Weather
from terrain._core.declarations.parameters import Bearing, Parameters
from terrain._core.errors import InputError

if TYPE_CHECKING:
    ClimateName = str
else:
    ClimateName = Literal[*CLIMATES]

_USUAL = Weather()
_Celsius = Annotated[float, Field(ge=-60, le=60)]


class ClimateSettings(Parameters):
    """Temperature and rain, which place the snow, the biomes and the plants."""

    temperature: tuple[_Celsius, _Celsius] = Field(
        _USUAL.temperature, description="The year's mean at sea level in °C, or [south, north]."
    )
    rain: float = Field(_USUAL.rain, ge=0, le=15000, description="Millimetres a year, as a mean over the land.")
    wind: Bearing = Field(_USUAL.wind, description="The side that it blows from, degrees clockwise from north.")
    lapse_rate: float = Field(
        _USUAL.lapse_rate, ge=0.1, le=500, description="°C lost in each kilometre of height. More puts snow on hills."
    )

    @field_validator("temperature", mode="before")
    @classmethod
    def _one_or_two(cls, value: Any) -> Any:
        if isinstance(value, int | float):
            return value, value
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError(f"must be a number of °C or [south, north], not {value!r:.60}")
        return value

    def weather(self, regions: tuple[tuple[str, str], ...] = ()) -> Weather:
        return Weather(self.temperature, self.rain, self.wind, self.lapse_rate, regions)
