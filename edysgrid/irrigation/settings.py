"""The keys of an irrigation scenario."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from edysgrid.inputs.reference_systems import checked_crs
from edysgrid.inputs.settings import InputPath, Number, Output, Section, Settings, Share, Whole, listed, spelt_as
from edysgrid.inputs.tables import column_name
from edysgrid.inputs.units import LENGTH_M, VOLUME_M3
from edysgrid.inputs.weather.settings import WeatherKeys

Management = Literal["good", "average", "poor"]
Day = Annotated[Whole, Field(ge=1, le=366)]


def _texts(value: Any) -> Any:
    values = listed(value)
    return (
        [f"{each:.15g}" if isinstance(each, int | float) else each for each in values]
        if isinstance(values, list)
        else value
    )


Selection = dict[str, Annotated[list[str], BeforeValidator(_texts), Field(min_length=1)]]


class Landscape(Section):
    fields: InputPath | None = Field(
        default=None, description="[Polygons of the fields](irrigation.md#fields), or a raster of their numbers."
    )
    field_table: InputPath | None = Field(
        default=None, description="Table of each field's crop, system, soil and zones. Polygons may hold those instead."
    )
    field_id: str | None = Field(
        default=None, description="The polygons' attribute that names each, as `attribute` or `layer.attribute`."
    )
    cell_size_m: Number | None = Field(
        default=None, gt=0, le=1e5, description="Lay the polygons on a grid of such cells, for maps and finer soils."
    )
    crs: Annotated[str, BeforeValidator(checked_crs)] | None = Field(
        default=None, description="The CRS of any raster or polygons that have none."
    )
    soils: InputPath | None = Field(
        default=None, description="Polygons with an attribute `soil`, which replaces the fields' own where they lie."
    )
    elevation: InputPath | None = Field(default=None, description="Raster of elevation, for evapotranspiration.")
    elevation_units: Annotated[str, BeforeValidator(spelt_as(LENGTH_M))] | None = Field(
        default=None, description="`m` or `ft`, where it states none."
    )
    only: Selection = Field(default={}, description='Run these fields alone, such as `{ purveyor = "East" }`.')

    @model_validator(mode="after")
    def _has_fields(self) -> Self:
        if not (self.fields or self.field_table):
            raise ValueError("give fields, field_table or both")
        return self


class Weather(WeatherKeys):
    evaporation: Literal["temperature", "file"] = Field(
        default="temperature", description="Reference evapotranspiration from `temperature`, or as the `file` has it."
    )
    warming_c: Number = Field(default=0.0, ge=-20, le=20, description="Is added to every temperature.")

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not self.gauge_numbers:
            raise ValueError("give file, gauges or generator")
        if self.warming_c and self.evaporation == "file":
            raise ValueError('warming_c would not change the file\'s evaporation. Set evaporation = "temperature"')
        return self


class Practice(Section):
    management: Management = Field(default="average", description="`good`, `average` or `poor`. It sets percolation.")
    season_overrides: bool = Field(default=True, description="Whether `season_overrides.csv` limits the seasons.")
    start_day: Day | None = Field(default=None, description="The day of the year on which the supply is turned on.")
    end_day: Day | None = Field(default=None, description="The last day on which it runs.")
    add_soil_moisture_deficit: bool = Field(
        default=False, description="Whether the spring deficit adds to the first day's crop water requirement."
    )
    early_season_evaporation_factor: Share = Field(
        default=0.75, description="The share of precipitation that wets the soil before the season."
    )
    greenhouse_leaching_factor: Number = Field(
        default=0.25, ge=0, le=10, description="Greenhouses' percolation factor."
    )

    @model_validator(mode="after")
    def _starts_before_it_ends(self) -> Self:
        if (self.start_day or 1) > (self.end_day or 366):
            raise ValueError("start_day is after end_day. A season lies within one calendar year")
        return self


class Change(Section):
    where: Selection = Field(default={}, description="The fields to change, by any columns. Without it, all.")
    crop: str | None = Field(default=None, description="Their new crop.")
    system: str | None = Field(default=None, description="Their new irrigation system, or `none`.")
    management: Management | None = Field(default=None, description="Their new management.")
    irrigated_share: Share | None = Field(default=None, description="Their new irrigated share.")

    @property
    def values(self) -> dict[str, str]:
        return {key: str(value) for key, value in self.model_dump(exclude={"where"}, exclude_none=True).items()}

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not self.values:
            raise ValueError("give a new crop, system, management or irrigated_share")
        return self


class Meters(Section):
    file: InputPath | None = Field(default=None, description="Table of [meter readings](irrigation.md#meters).")
    units: Annotated[str, BeforeValidator(spelt_as(VOLUME_M3))] | None = Field(
        default=None, description="Their unit, where it states none: `m3`, `US gal`, `acre-ft`, `L` and others."
    )


Tables = Annotated[
    list[Literal["usual", "all", "none", "monthly", "daily", "daily_terms", "climate"]], BeforeValidator(listed)
]


class IrrigationOutput(Output):
    tables: Tables = Field(
        default=["usual"], description="The [tables](irrigation.md#tables): `usual`, `all`, `none` or by name."
    )
    by: Annotated[list[Annotated[str, AfterValidator(column_name)]], BeforeValidator(listed)] | None = Field(  # type: ignore[assignment]
        default=None, description="Sum the tables by these: `landscape`, `field`, or any columns of the fields."
    )


class IrrigationSettings(Settings):
    model: Literal["irrigation"] = Field(description="`irrigation`.")
    seed: Whole = Field(default=0, ge=0, description="Seed for generated rain.")
    resolution: Literal["cell"] = Field(default="cell", description="Every field or cell is worked out on its own.")
    parameters: str = Field(
        default="okanagan", description="Or a folder with any of the [factor tables](irrigation.md#factor-tables)."
    )
    output: IrrigationOutput = IrrigationOutput()
    landscape: Landscape
    weather: Weather
    irrigation: Practice = Practice()
    change: list[Change] = Field(default=[], description="What-if changes, each a `[[change]]`, made in order.")
    meters: Meters = Meters()
