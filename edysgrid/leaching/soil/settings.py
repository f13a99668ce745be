"""The keys of a scenario for the soil. The defaults are those of the memo's lawn."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from edysgrid.errors import suggest
from edysgrid.inputs.reference_systems import checked_crs
from edysgrid.inputs.settings import (
    InputPath,
    Number,
    Output,
    Section,
    Settings,
    Share,
    SmallTiles,
    Whole,
    listed,
    spelt_as,
)
from edysgrid.inputs.units import LENGTH_M
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.leaching.measures import DEPTH, ROOT_DEPTH, THICKNESS, Measured
from edysgrid.leaching.soil.activities import AnyActivity
from edysgrid.leaching.soil.textures import KEYS, TEXTURES

DEPTHS_M = (0.1, 100.0)
Head = Annotated[Number, Field(ge=-1e6, le=0)]
Rate = Annotated[Number, Field(ge=0, le=100)]
Length = Annotated[Number, Field(ge=0.1, le=10_000)]


def _texture(name: str) -> str:
    if (spelt := " ".join(name.casefold().replace("_", " ").split())) not in TEXTURES:
        raise ValueError(f"there is no such texture. {suggest(name, TEXTURES)}")
    return spelt


class Layer(Measured):
    measures = (THICKNESS,)
    soil: str = Field(
        default="", coerce_numbers_to_str=True, description="The soil that it is part of, if there are several."
    )
    thickness_cm: Length | None = Field(default=None, description="A soil's last layer has none: it goes to the foot.")
    thickness_in: Length | None = Field(default=None, description="Or the same in inches.")
    texture: Annotated[str, AfterValidator(_texture)] | None = Field(
        default=None,
        description="A USDA class, or `candler fine sand`. It gives any of the next five that are left out.",
    )
    theta_r: Annotated[Number, Field(ge=0, le=0.6)] | None = Field(default=None, description="Residual water content.")
    theta_s: Annotated[Number, Field(ge=0.02, le=1)] | None = Field(
        default=None, description="Saturated water content."
    )
    alpha_per_cm: Annotated[Number, Field(ge=1e-4, le=1)] | None = Field(
        default=None, description="Van Genuchten's alpha."
    )
    n: Annotated[Number, Field(ge=1.01, le=10)] | None = Field(default=None, description="And his n.")
    ks_cm_day: Annotated[Number, Field(ge=1e-4, le=1e5)] | None = Field(
        default=None, description="Saturated conductivity."
    )
    pore_connectivity: Number = Field(default=0.5, ge=-10, le=20, description="Mualem's l.")
    bulk_density_g_cm3: Number = Field(default=1.6, gt=0, le=3, description="For sorption.")
    ammonium_kd_l_kg: Annotated[Number, Field(ge=0, le=1e4)] | None = Field(
        default=None, description="In place of `nitrogen.ammonium_kd_l_kg`."
    )
    dispersivity_cm: Number = Field(default=5.0, ge=0, le=1000, description="Longitudinal dispersivity.")

    @property
    def hydraulics(self) -> dict[str, Any]:
        usual = dict(zip(KEYS, TEXTURES.get(self.texture or "", [None] * len(KEYS)), strict=True))
        return usual | self.model_dump(include=set(KEYS), exclude_none=True)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        given = self.hydraulics
        if lacking := [key for key in KEYS if given[key] is None]:
            raise ValueError(f"give a texture, or {', '.join(lacking)}")
        if given["theta_s"] < given["theta_r"] + 0.01:
            raise ValueError("theta_s must be above theta_r")
        if self.pore_connectivity <= (least := -2 / (1 - 1 / given["n"])):
            raise ValueError(f"dry soil would conduct more than wet. Make pore_connectivity more than {least:.3g}")
        return self


class Profile(Measured):
    measures = (DEPTH,)
    bottom: Literal["water_table", "free_drainage"] = Field(
        default="water_table", description="What the column stands on: a `water_table`, or `free_drainage`."
    )
    depth_m: Annotated[Number, Field(ge=DEPTHS_M[0], le=DEPTHS_M[1])] | None = Field(
        default=None, description="Down to there. Required, unless the plot table or a map gives it."
    )
    depth_ft: Annotated[Number, Field(ge=0.33, le=328)] | None = Field(default=None, description="Or the same in feet.")
    initial_head_cm: Head = Field(
        default=-100.0, description="At the start, but no drier than at rest over the water table."
    )


class Surface(Section):
    runoff_share: Share = Field(default=0.05, description="Of all rain, before any soaks in.")
    ponding_mm: Number = Field(default=0.0, ge=0, le=2000, description="How deep water can stand before it runs off.")
    driest_head_cm: Number = Field(default=-10_000.0, ge=-1e6, le=-10, description="Evaporation dries it no further.")
    evaporation_coefficient: Number = Field(default=0.05, ge=0, le=2, description="Times reference evapotranspiration.")
    transpiration_coefficient: Number = Field(default=0.8, ge=0, le=2, description="The same, for the plants.")
    daily_cycle: bool = Field(default=True, description="Whether water and its loss peak at noon, or are even all day.")


class Roots(Measured):
    measures = (ROOT_DEPTH,)
    depth_cm: Length | None = Field(default=None, description="They are even down to here. By default, 8 inches.")
    depth_in: Length | None = Field(default=None, description="Or the same in inches.")
    anoxic_head_cm: Head = Field(default=-10.0, description="Feddes's P0: they take nothing from wetter soil.")
    wettest_optimum_cm: Head = Field(default=-25.0, description="POpt: they take all that is asked from here.")
    driest_optimum_high_cm: Head = Field(default=-240.0, description="P2H: and down to here, at high transpiration.")
    driest_optimum_low_cm: Head = Field(default=-360.0, description="P2L: or to here, at low.")
    wilting_head_cm: Head = Field(default=-8000.0, description="P3: they take nothing from drier soil.")
    high_transpiration_mm_day: Rate = Field(default=5.0, description="r2H.")
    low_transpiration_mm_day: Rate = Field(default=1.0, description="r2L.")
    passive_limit_mg_l: Number = Field(
        default=25.0, ge=0, le=1e9, description="The most of each solute in their water."
    )
    nitrate_demand_g_m2_day: Rate = Field(default=0.25, description="They work for this much. 0 is no active uptake.")
    half_saturation_mg_l: Number = Field(default=170.0, ge=1e-3, le=1e6, description="Its Michaelis-Menten constant.")

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        for optimum in (self.driest_optimum_high_cm, self.driest_optimum_low_cm):
            if not self.anoxic_head_cm > self.wettest_optimum_cm >= optimum > self.wilting_head_cm:
                raise ValueError("the heads must fall, from anoxic_head_cm through the optima to wilting_head_cm")
        if self.high_transpiration_mm_day <= self.low_transpiration_mm_day:
            raise ValueError("high_transpiration_mm_day must be above low_transpiration_mm_day")
        return self


class Nitrogen(Section):
    nitrification_per_day: Rate = Field(default=0.2, description="Of dissolved ammonium.")
    denitrification_per_day: Rate = Field(default=0.0, description="Of nitrate, at every depth and wetness.")
    ammonium_kd_l_kg: Number = Field(
        default=3.5,
        ge=0,
        le=1e4,
        description="Its [sorption](leaching-method.md#readings-of-the-memo).",
    )
    nitrate_kd_l_kg: Number = Field(default=0.0, ge=0, le=1e4, description="Most soils sorb none.")
    diffusion_cm2_day: Rate = Field(default=0.0, description="In free water.")


class Solver(Section):
    step_error_mm: Number = Field(default=0.01, ge=1e-4, le=1, description="The water that one time step may misplace.")
    max_steps_a_day: Whole = Field(
        default=100_000, ge=1, le=10**9, description="A column that needs more stops the run."
    )


class Landscape(Section):
    plot_table: InputPath | None = Field(
        default=None, description="A [table of plots](leaching.md#many-columns). Without it, there is one."
    )
    plots: InputPath | None = Field(
        default=None, description="A raster of their numbers. Without it, each is one column."
    )
    depth: InputPath | None = Field(default=None, description="A raster of each column's depth, as to the water table.")
    depth_units: Annotated[str, BeforeValidator(spelt_as(LENGTH_M))] | None = Field(
        default=None, description="Its unit, if it states none and is not in m."
    )
    crs: Annotated[str, BeforeValidator(checked_crs)] | None = Field(
        default=None, description="For rasters that have none."
    )


class Weather(WeatherKeys):
    evaporation: Literal["file", "temperature"] = Field(
        default="file",
        description="Reference evapotranspiration as the `file` or generator has it, or from `temperature`.",
    )

    @model_validator(mode="after")
    def _has_source(self) -> Self:
        if not self.gauge_numbers:
            raise ValueError("give file, gauges or generator")
        return self


class SoilOutput(Output):
    by: Annotated[list[Literal["plot", "landscape"]], BeforeValidator(listed)] | None = Field(  # type: ignore[assignment]
        default=None, description="Write the tables by these alone: `plot`, `landscape`."
    )


class SoilSettings(Settings):
    model: Literal["leaching"] = Field(description="`leaching`.")
    seed: Whole = Field(default=0, ge=0, description="Seed for generated rain.")
    resolution: Literal["cell"] = Field(default="cell", description="Every cell is simulated.")
    engine: SmallTiles = SmallTiles()
    output: SoilOutput = SoilOutput()
    layer: list[Layer] = Field(min_length=1, max_length=2000, description="From the top down, each a `[[layer]]`.")
    activity: list[AnyActivity] = Field(default=[], description="Each an `[[activity]]`.")
    landscape: Landscape = Landscape()
    weather: Weather
    profile: Profile = Profile()
    surface: Surface = Surface()
    roots: Roots = Roots()
    nitrogen: Nitrogen = Nitrogen()
    solver: Solver = Solver()
