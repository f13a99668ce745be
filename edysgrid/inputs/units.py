"""The units in which users' files give a quantity, and what each is in the model's own."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edysgrid.inputs.tables import Table, column_name
from edysgrid.measures import ACRE_M2, FOOT_M, INCH_MM, POUND_PER_ACRE_G_M2, US_GALLON_M3


@dataclass(frozen=True)
class Unit:
    name: str
    spellings: str
    """A pattern for it, as it stands in a column's name."""
    scale: float = 1.0
    zero: float = 0.0

    def convert(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return (values - self.zero) * self.scale


Units = tuple[Unit, ...]

_DAILY = "(_(per_)?(day|d)(_1)?)?"
_DEGREES = "((deg(rees?)?|grad(en|os)?)_?|o)?"
_DOWN = "(_(bgs|bgl|bls|below_(ground|land|surface)(_surface|_level)?))?"
_SQUARE_METRE = "(per_)?(m_?2|sq_m)"

WATER_MM: Units = (
    Unit("mm", f"(mm|millimet(er|re)s?|kg_{_SQUARE_METRE}){_DAILY}"),
    Unit("in", f"(in|inch|inches){_DAILY}", INCH_MM),
    Unit("0.1 mm", "0_1_?mm|1_10_?mm|tenths?_(of_)?(a_)?(mm|millimet(er|re)s?)|mm_10", 0.1),
    Unit("cm", f"cm{_DAILY}", 10.0),
    Unit("m", f"m{_DAILY}", 1000.0),
    Unit("mm/s", f"(mm|kg_{_SQUARE_METRE})_s(ec)?(_1)?", 86_400.0),
    Unit("mm/h", "mm_(per_)?(h|hr|hour)(_1)?", 24.0),
    Unit("m/s", "m_s(_1)?", 8.64e7),
    Unit("0.01 in", "(0_01_?|1_100_|hundredths?_(of_)?(an_)?)(in|inch|inches)", INCH_MM / 100),
)
TEMPERATURE_C: Units = (
    Unit("C", f"{_DEGREES}(c|celsius)"),
    Unit("F", f"{_DEGREES}(f|fahrenheit)", 5 / 9, 32.0),
    Unit("0.1 C", f"(0_1_?|tenths?_(of_)?){_DEGREES}(c|celsius)", 0.1),
    Unit("K", f"{_DEGREES}(k|kelvin)", 1.0, 273.15),
)
LENGTH_M: Units = (
    Unit("m", f"(m|met(er|re)s?){_DOWN}"),
    Unit("ft", f"(ft|feet|foot){_DOWN}", FOOT_M),
    Unit("US ft", "(us_(survey_)?(ft|foot|feet))|ftus|(ft|foot)_us(_survey)?", 1200 / 3937),
    Unit("cm", f"cm{_DOWN}", 0.01),
    Unit("in", f"(in|inch|inches){_DOWN}", INCH_MM / 1000),
)
BIOMASS_G_M2: Units = (
    Unit("g/m2", f"gm?_{_SQUARE_METRE}|gm2"),
    Unit("lb/acre", "(lbs?|pounds)_(per_)?ac(re)?(_1)?", POUND_PER_ACRE_G_M2),
    Unit("kg/ha", "kg_(per_)?ha(_1)?", 0.1),
    Unit("t/ha", "(t|tonnes?|mg)_(per_)?ha(_1)?", 100.0),
    Unit("ton/acre", "tons?_(per_)?ac(re)?", 2000 * POUND_PER_ACRE_G_M2),
    Unit("kg/m2", f"kg_{_SQUARE_METRE}", 1000.0),
)
VOLUME_M3: Units = (
    Unit("m3", "m_?3|cubic_met(er|re)s?|cu_m"),
    Unit("US gal", "us_gal(lons?)?|usg", US_GALLON_M3),
    Unit("imperial gal", "imp(erial)?_gal(lons?)?", 4.54609e-3),
    Unit("acre-ft", "ac(re)?_(ft|feet|foot)|af", ACRE_M2 * FOOT_M),
    Unit("ft3", "ft_?3|cubic_feet|cu_ft", FOOT_M**3),
    Unit("L", "l|lit(er|re)s?", 1e-3),
)
_SET_APART = re.compile(r"[(\[]([^)\]]*)|(?:\bin|\bunits?:?) +(\w+)\W*$", re.IGNORECASE | re.MULTILINE)
_AMOUNT = re.compile(r"(?<![\w/])\d[\d,.]*[ -]?[a-z]+\b(?!/)|ths? of (an )?inch\w*", re.IGNORECASE)


def unit_named(text: str, units: Units) -> Unit | None:
    return next((unit for unit in units if re.fullmatch(unit.spellings, column_name(text))), None)


def units_mentioned(text: str, units: Units) -> list[Unit]:
    """In a title. Not the unit of an amount, such as 3800 ft; and `in` or one letter only if it is set apart."""
    apart = [unit_named(phrase, units) for found in _SET_APART.findall(text) for phrase in found]
    words = f"_{column_name(_AMOUNT.sub('', text))}_"
    return [
        unit
        for unit in units
        if unit in apart or re.search(f"_(?!([a-z]|in)_(?!m_?2|ha_|per_|sq_|0_1))({unit.spellings})_", words)
    ]


def split_unit(name: str, units: Units) -> tuple[str, Unit | None]:
    """A column's name without the unit that ends it, and that unit."""
    for cut in (index for index, character in enumerate(name) if character == "_"):
        if unit := unit_named(name[cut + 1 :], units):
            return name[:cut].removesuffix("_in"), unit
    return name, None


def units_in_rows(table: Table, units: Units) -> set[Unit]:
    """Those that a column `units` gives."""
    texts = {text for name in ("units", "unit", "uom") for text in table.cells.get(name, [])}
    return {unit for text in texts if (unit := unit_named(text, units))}
