"""The scenario keys of the EDYS model."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, field_validator

from edysgrid.edys.calibration.settings import Calibration
from edysgrid.edys.constants import Constants
from edysgrid.edys.parameters.loading import BUNDLED_SETS
from edysgrid.errors import suggest
from edysgrid.inputs.settings import (
    InputPath,
    MonthNumber,
    Number,
    Section,
    Settings,
    Whole,
    beside_scenario,
    one_or_each,
)

MAX_DEPTH_TO_WATER_M = 1000.0
MIN_DEPTH_TO_WATER_M = -100.0


def _depth_or_table(value: Any, info: ValidationInfo) -> float | Path:
    if isinstance(value, str | Path):
        return beside_scenario(Path(value), info)
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        raise ValueError("give a depth in metres, or the name of a table")
    if not MIN_DEPTH_TO_WATER_M <= float(value) <= MAX_DEPTH_TO_WATER_M:
        raise ValueError(f"it must be from {MIN_DEPTH_TO_WATER_M:g} to {MAX_DEPTH_TO_WATER_M:g} m")
    return float(value)


class Landscape(Section):
    plot_table: InputPath = Field(description="[Table](inputs.md#plot-table) of each plot's soil.")
    biomass: InputPath = Field(description="[Table](inputs.md#biomass) of each plot's first vegetation.")
    plots: InputPath | None = Field(
        default=None, description="Raster of plot numbers, which sets the grid. Without it, each plot is one column."
    )
    elevation: InputPath | None = Field(
        default=None, description="Raster of elevation (m). Without it, runoff leaves each cell and is not routed."
    )
    management_units: InputPath | None = Field(
        default=None, description="Raster of unit numbers. It is checked, but no process uses it yet."
    )
    pits: Literal["fill", "keep"] = Field(
        default="fill", description="Whether runoff flows on through hollows, or stops and soaks in there."
    )


class Weather(Section):
    file: InputPath = Field(description="[Table](inputs.md#weather) of daily precipitation.")
    precipitation_factor: Number = Field(default=1.0, ge=0, le=100, description="Multiplies all precipitation.")
    snow_months: list[MonthNumber] | None = Field(
        default=None, description="Months in which precipitation is snow, in place of those in the parameter set."
    )
    snow_melt_mm_day: (
        Annotated[list[Annotated[Number, Field(ge=0)]], BeforeValidator(one_or_each(12, "month"))] | None
    ) = Field(default=None, description="Daily melt: one rate, or one for each month, in place of the parameter set's.")


class Groundwater(Section):
    depth: Annotated[Any, PlainValidator(_depth_or_table)] = Field(
        default=None,
        description="Depth to water (m): a number, or a [table](inputs.md#depth-to-water) by plot and year. "
        "Without it there is no water table.",
    )
    multiplier: Number = Field(default=1.0, ge=0, description="Multiplies every depth.")
    offset_m: Number = Field(default=0.0, description="Is then added to every depth. Positive lowers the water table.")


class EdysSettings(Settings):
    parameters: str = Field(
        default="owens-valley", description="A bundled [parameter set](parameters.md), or a folder of tables."
    )
    spin_up_years: Whole = Field(
        default=0, ge=0, le=999, description="Times to repeat the first year beforehand, to settle the soil and litter."
    )
    landscape: Landscape
    weather: Weather
    groundwater: Groundwater = Groundwater()
    constants: Constants = Constants()
    calibration: Calibration = Calibration()
    overrides: dict[str, Any] = Field(
        default={}, description="[Single values](parameters.md#changing-values) to change in the parameter set."
    )

    @field_validator("parameters", mode="before")
    @classmethod
    def _bundled_or_folder(cls, name: Any, info: ValidationInfo) -> Any:
        if not isinstance(name, str | Path) or name in BUNDLED_SETS:
            return name
        try:
            return str(beside_scenario(Path(name), info))
        except ValueError:
            raise ValueError(
                f"there is no such bundled set, nor a folder of that name beside the scenario. "
                f"{suggest(str(name), BUNDLED_SETS)}"
            ) from None
