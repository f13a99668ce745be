"""The keys of what is done to the land, and of storms."""

import contextlib
import datetime
import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from edysgrid.inputs.settings import MonthNumber, Number, NumbersOrNames, Share, Whole, listed, with_type_lowered
from edysgrid.inputs.tables.dates import Days
from edysgrid.leaching.measures import NITROGEN, WATER, Measured
from edysgrid.measures import calendar_year

Amount = Annotated[Number, Field(ge=0, le=5000)]


def _dates(given: Any) -> Any:
    texts = [str(each) for each in (given if isinstance(given, list | tuple) else [given])]
    for text in texts:
        with contextlib.suppress(ValueError):
            if re.fullmatch(r"(\d{4}-)?\d\d-\d\d", text):
                datetime.date.fromisoformat(f"2001-{text}"[-10:])
                continue
        raise ValueError(f'{text!r} is not a date that every year has, such as "05-20", or one such as "2013-05-20"')
    if len(set(texts)) < len(texts):
        raise ValueError("a date is there twice. Keep one")
    return texts


class Activity(Measured):
    type: str = Field(description="One of the types below.")
    dates: Annotated[list[str], BeforeValidator(_dates), Field(min_length=1)] | None = Field(
        default=None, description='Each `"05-20"`, for every year, or `"2013-05-20"`, for one.'
    )
    every_days: Whole | None = Field(default=None, ge=1, le=10**6, description="Or so often, from the run's first day.")
    months: Annotated[list[MonthNumber], BeforeValidator(listed), Field(min_length=1)] | None = Field(
        default=None, description="Only in these months."
    )
    years: (
        Annotated[list[Annotated[Whole, Field(ge=1, le=9999)]], BeforeValidator(listed), Field(min_length=1)] | None
    ) = Field(default=None, description="Only in these years, of the calendar or counted from 1.")
    plot: NumbersOrNames | None = Field(default=None, description="Only on these plots.")
    water_mm: Amount | None = Field(
        default=None,
        description="The water of each time. That with fertilizer takes the place of the day's irrigation.",
    )
    water_in: Annotated[Number, Field(ge=0, le=200)] | None = Field(default=None, description="Or the same in inches.")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.dates) == bool(self.every_days):
            raise ValueError("say when, with one of dates and every_days")
        if self.amount(self.measures[0]) is None:
            raise ValueError(f"say how much, with {' or '.join(self.measures[0])}")
        return self

    def falls_on(self, days: Days, start: int) -> NDArray[np.bool_]:
        spelt, year = days.astype(str), days.astype("datetime64[Y]").astype(int) + 1970
        if self.every_days:
            is_due = (days - np.datetime64(f"{start:04d}-01-01")).astype(int) % self.every_days == 0
        else:
            is_due = np.array([text in (self.dates or ()) or text[5:] in (self.dates or ()) for text in spelt])
        if self.months:
            is_due &= np.isin(days.astype("datetime64[M]").astype(int) % 12 + 1, self.months)
        if self.years:
            is_due &= np.isin(year, [calendar_year(each, start) for each in self.years])
        return is_due


class Fertilization(Activity):
    measures = (NITROGEN, WATER)
    type: Literal["fertilization"]
    nitrogen_g_m2: Amount | None = Field(default=None, description="The nitrogen itself, not the product, each time.")
    nitrogen_kg_ha: Amount | None = Field(default=None, description="Or the same in kg/ha.")
    nitrogen_lb_acre: Amount | None = Field(default=None, description="Or in pounds an acre.")
    nitrogen_lb_1000ft2: Amount | None = Field(default=None, description="Or in pounds on 1,000 square feet.")
    slow_release_share: Share = Field(default=0.0, description="It is released as nitrate, with the water.")
    release_days: Whole = Field(default=60, ge=1, le=365, description="How long that takes.")
    nitrate_share: Share = Field(default=0.0, description="Of the rest, which is otherwise ammonium or urea.")


class Irrigation(Activity):
    measures = (WATER,)
    type: Literal["irrigation"]
    nitrate_mg_l: Amount = Field(default=0.0, description="Nitrogen as nitrate in the water, as when it is reclaimed.")


class Storm(Activity):
    """It takes the place of the day's rain."""

    measures = (WATER,)
    type: Literal["storm"]
    dry_days: Whole = Field(default=0, ge=0, le=365, description="Days after it with no rain or irrigation.")


AnyActivity = Annotated[
    Fertilization | Irrigation | Storm, Field(discriminator="type"), BeforeValidator(with_type_lowered)
]
