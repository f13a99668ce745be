"""The keys of an aquifer that edysgrid builds, and of wells."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from edysgrid.edys.management.conditions import ONLY_IF, UNLESS, Conditions
from edysgrid.inputs.settings import InputPath, Number, Section, Whole, listed, one_or_each

Side = Literal["north", "south", "east", "west"]
MOST_M3_DAY = 1e8


class AquiferKeys(Section):
    conductivity_m_day: Number = Field(ge=1e-6, le=1e5, description="Its horizontal hydraulic conductivity.")
    specific_yield: Number = Field(
        ge=0.001, le=0.6, description="The share of its volume that drains as the table falls."
    )
    thickness_m: Number = Field(default=50.0, ge=1, le=5000, description="Its saturated thickness at the start.")
    fixed_head: Annotated[list[Side], BeforeValidator(listed)] = Field(
        default=[], description="The sides that keep their first heads, as a river would. The others are closed."
    )
    inflow_m3_day: dict[Side, Annotated[Number, Field(ge=0, le=MOST_M3_DAY)]] = Field(
        default={}, description="A steady inflow along some sides, as from a mountain front: `{ west = 5000 }`."
    )
    leakage_mm_year: Number = Field(
        default=0.0, ge=-5000, le=5000, description="A steady inflow from below, everywhere. Negative is a loss."
    )
    margin_m: Number = Field(default=0.0, ge=0, le=1e5, description="How far it reaches beyond the domain's rectangle.")
    cell_size_m: Number | None = Field(
        default=None, gt=0, le=1e5, description="By default, that of the plots, or what gives 50 to a side."
    )

    @model_validator(mode="after")
    def _has_one_rule_for_each_side(self) -> Self:
        for side in self.inflow_m3_day.keys() & self.fixed_head:
            raise ValueError(f"the {side} side has both a fixed head and an inflow. Keep one")
        return self


class Well(Section):
    name: str = Field(min_length=1, coerce_numbers_to_str=True, description="As the tables have it.")
    x: Number | None = Field(default=None, description="Its place, in the CRS of the plots.")
    y: Number | None = Field(default=None, description="The same.")
    layer: Annotated[Whole, Field(ge=1)] | None = Field(
        default=None, description="Of the flow model, from 1. By default, the highest that starts at least half full."
    )
    pumping_m3_day: (
        Annotated[list[Annotated[Number, Field(ge=0, le=MOST_M3_DAY)]], BeforeValidator(one_or_each(12, "month"))]
        | None
    ) = Field(default=None, description="One rate, or one for each month from January.")
    schedule: InputPath | None = Field(default=None, description="Or a [table](aquifer.md#wells) of what it pumps.")
    package: str | None = Field(
        default=None, description="Or the name of one of the flow model's own WEL packages, so that a rule can stop it."
    )
    year: Whole | None = Field(default=None, description="The first calendar year in which it pumps.")
    last_year: Whole | None = Field(default=None, description="And the last.")
    only_if: Conditions | None = Field(default=None, description=ONLY_IF)
    unless: Conditions | None = Field(default=None, description=UNLESS)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if sum(each is not None for each in (self.pumping_m3_day, self.schedule, self.package)) != 1:
            raise ValueError("a well needs one of pumping_m3_day, schedule or package, and only one")
        if self.package is not None and (self.x, self.y, self.layer) != (None, None, None):
            raise ValueError("a package has its own places. Remove x, y and layer")
        if self.package is None and None in (self.x, self.y):
            raise ValueError("a well needs x and y")
        if self.year is not None and self.last_year is not None and self.last_year < self.year:
            raise ValueError("last_year is before year. Make it later")
        return self
