"""The keys that say how any model's weather files are read."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from edysgrid.inputs.settings import Number, Section, spelt_as
from edysgrid.inputs.units import TEMPERATURE_C, WATER_MM


def _text(value: Any) -> Any:
    return str(value) if isinstance(value, int) else value


class WeatherKeys(Section):
    units: Annotated[str, BeforeValidator(spelt_as(WATER_MM))] | None = Field(
        default=None,
        description="The [unit](weather.md#units) of precipitation where a file states none: `mm`, `in` or `0.1 mm`.",
    )
    temperature_units: Annotated[str, BeforeValidator(spelt_as(TEMPERATURE_C))] | None = Field(
        default=None, description="The same for temperatures: `C`, `F` or `0.1 C`. NOAA's follow `units`."
    )
    fill_gaps: Literal["zero", "mean"] | None = Field(
        default=None,
        description="What a [missing day](weather.md#gaps) gets: `zero` precipitation, or the `mean` for its month.",
    )
    station: Annotated[str, BeforeValidator(_text)] | None = Field(
        default=None, description="The name or code of the station to use, in a file that has several."
    )
    latitude: Number | None = Field(
        default=None, ge=-90, le=90, description="Of the site (degrees north), where nothing else gives it."
    )
    longitude: Number | None = Field(default=None, ge=-180, le=360, description="The same (degrees east).")
    elevation_m: Number | None = Field(
        default=None, ge=-500, le=9000, description="The same, for evaporation from temperature."
    )
