"""The elements of the weather: what files call them, their units and their possible values."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.units import TEMPERATURE_C, WATER_MM, Unit, Units, split_unit, unit_named


@dataclass(frozen=True)
class Element:
    label: str
    column_key: str
    """The key in `weather.columns` that names its column."""
    example: str
    names: tuple[str, ...]
    """Patterns, from the most certain to the least."""
    units: Units
    low: float
    high: float
    """Beyond any record, so a value outside is a mistake or a code."""
    key: str = "units"
    """The key in `[weather]` that gives its unit where the file does not."""

    def rank(self, name: str) -> int | None:
        """How surely a column or variable of this name is the element; 0 is the surest."""
        stem = split_unit(name, self.units)[0]
        return next((rank for rank, pattern in enumerate(self.names) if re.fullmatch(pattern, stem)), None)

    def among(self, names: Iterable[str]) -> list[str]:
        """Those with the best claim to be it."""
        ranks = {name: rank for name in names if (rank := self.rank(name)) is not None}
        return [name for name, rank in ranks.items() if rank == min(ranks.values())]

    def asked_unit(self, given: str | None, path: Path, name: str, hint: str = "") -> Unit:
        """For a file that states none."""
        if unit := unit_named(given or "", self.units):
            return unit
        choices = ", ".join(f'"{unit.name}"' for unit in self.units[:3])
        raise InputError(
            f"{path}: nothing says in what unit {name} is.{hint} Set weather.{self.key} to one of {choices}."
        )


def _temperature(label: str, end: str, others: str) -> Element:
    air, word = "(air_)?(t|temp|temperature)(_?2m)?", f"{end}(imum)?"
    pattern = f"{air}_?{word}|{word}_?{air}|tas{end}|{others}"
    return Element(label, f"t{end}", f"t{end}_c", (pattern,), TEMPERATURE_C, -95.0, 65.0, "temperature_units")


_TOTAL = "((total|daily)_)*({})(_(amount|tot|total|sum|flux))?"
PRECIPITATION = Element(
    "precipitation",
    "precipitation",
    "precip_mm",
    (
        _TOTAL.format("pr[eé]cip(itations?)?|prcp|prec|pcp|pcpn|ppt|pr|prate|prectot(corr)?"),
        _TOTAL.format("rain(fall)?"),
        "p|rr|tp",
    ),
    WATER_MM,
    0.0,
    2000.0,
)
MINIMUM_TEMPERATURE = _temperature("minimum temperature", "min", "tmmn|tn")
MAXIMUM_TEMPERATURE = _temperature("maximum temperature", "max", "tmmx|tx")
EVAPORATION = Element(
    "potential evaporation",
    "evaporation",
    "eto_mm",
    ("et[o0]|pet|et0_fao_evapotranspiration|(potential|reference)_(et|evaporation|evapotranspiration)",),
    WATER_MM,
    -2.0,
    40.0,
)
TEMPERATURES = (MINIMUM_TEMPERATURE, MAXIMUM_TEMPERATURE)
ELEMENTS = (PRECIPITATION, *TEMPERATURES, EVAPORATION)
