"""The elements of the weather: what files call them, their units and their possible values."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.tables import column_name
from edysgrid.inputs.units import TEMPERATURE_C, WATER_MM, Unit, Units, split_unit, unit_named

_HEIGHT = re.compile(r"(?<![^_])(at_)?(2|10|1_5)_?(m|meters?|metres?)(?![^_])_?")
_MULTIPLE = re.compile(r"(_0_\d+|_x?10+|ths?(_of(_an?)?)?)$")
_SAYS_NOTHING = re.compile(
    r"air|all|amount|amt|calc|corrected|daily|day|de|der|dly|du|etmaalsom|gauge|height|hr|increment|measured|obs(erved)?"
    r"|of|per|sum|the|tot(al)?|units?|values?|van|24_?(h|hrs?|hours?)?"
)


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
    other_names: str = "(?!)"
    """A pattern of agencies' abbreviations and other languages' words, which only tables use."""

    def stem(self, name: str) -> str:
        return split_unit(name, self.units)[0]

    def rank(self, name: str) -> int | None:
        """How surely a column or variable of this name is the element; 0 is the surest."""
        stem = self.stem(name)
        return next((rank for rank, pattern in enumerate(self.names) if re.fullmatch(pattern, stem)), None)

    def among(self, names: Iterable[str]) -> list[str]:
        """Those with the best claim to be it."""
        ranks = {name: rank for name in names if (rank := self.rank(name)) is not None}
        return [name for name, rank in ranks.items() if rank == min(ranks.values())]

    def among_headings(self, names: Iterable[str]) -> list[str]:
        """As `among`, but a name also counts once the words that say nothing of what is measured are left out."""
        stems = {name: (self.stem(name), self.stem(essence(name))) for name in names}
        for pattern, loosely in itertools.product((*self.names[:2], self.other_names, *self.names[2:]), (0, 1)):
            if found := [name for name, stem in stems.items() if re.fullmatch(pattern, stem[loosely])]:
                return found
        return []

    def unit_in(self, heading: str) -> Unit | None:
        """In its first brackets that hold one, or at its end. A multiple that we do not know is no unit."""
        heading = re.sub(r"(?<![\w.])\.(?=\d)", "0.", heading)
        for text in (*re.findall(r"[(\[]([^)\]]*)", heading), heading):
            name = f"_{_HEIGHT.sub('', column_name(text))}"
            stem, unit = split_unit(name, self.units)
            unit = unit or split_unit(f"_{essence(name)}", self.units)[1]
            # A lone m ends "6 p.m." and "Gauge M" too.
            is_stray = unit and unit.name == "m" and text is heading and not self.among_headings([name[1:]])
            is_multiplied = unit and unit.scale != 0.1 and re.search(r"[x*] ?10+\b", heading)
            if unit and (_MULTIPLE.search(stem) or is_multiplied or is_stray):
                return None
            if unit:
                return unit
        return None

    def asked_unit(self, given: str | None, path: Path, name: str, hint: str = "") -> Unit:
        """For a file that states none."""
        if unit := unit_named(given or "", self.units):
            return unit
        choices = ", ".join(f'"{unit.name}"' for unit in self.units[:3])
        raise InputError(
            f"{path}: nothing says in what unit {name} is.{hint} Set weather.{self.key} to one of {choices}."
        )


def essence(name: str) -> str:
    return "_".join(word for word in _HEIGHT.sub("", name).split("_") if word and not _SAYS_NOTHING.fullmatch(word))


def _temperature(label: str, end: str, others: str, in_tables: str) -> Element:
    air, word = "(air_)?(t|temp|temperature)(_?2m)?", f"{end}(imum)?"
    pattern = f"{air}_?{word}|{word}_?{air}|tas{end}|{others}"
    return Element(
        label, f"t{end}", f"t{end}_c", (pattern,), TEMPERATURE_C, -95.0, 65.0, "temperature_units", in_tables
    )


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
    "units",
    "rsk|pp|p_f|rre150d0|(total)?precip(amt)?|precipitaci[oó]n|precipita[cç][aã]o|precipitazion[ei]|lluvia|chuva|pluie"
    "|pioggia|niederschlag(sh[oö]e?he|smenge)?|neerslag|nederbörd(smängd)?|nedbør",
)
MINIMUM_TEMPERATURE = _temperature(
    "minimum temperature", "min", "tmmn|tn", "tnk|mn|min|low(_temp(erature)?)?|temperatura_m[ií]n(ima)?|airtc_min"
)
MAXIMUM_TEMPERATURE = _temperature(
    "maximum temperature", "max", "tmmx|tx", "txk|mx|max|high(_temp(erature)?)?|temperatura_m[aá]x(ima)?|airtc_max"
)
EVAPORATION = Element(
    "potential evaporation",
    "evaporation",
    "eto_mm",
    ("et[o0]|pet|et0_fao_evapotranspiration|(potential|reference)_(et|evaporation|evapotranspiration)",),
    WATER_MM,
    -2.0,
    40.0,
    "units",
    "etos|ev24|et_short_crop|fao_?56",
)
TEMPERATURES = (MINIMUM_TEMPERATURE, MAXIMUM_TEMPERATURE)
ELEMENTS = (PRECIPITATION, *TEMPERATURES, EVAPORATION)
