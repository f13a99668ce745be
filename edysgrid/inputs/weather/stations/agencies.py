"""What weather services call their columns, and what their flags mean. The names of the elements are with `Element`."""

import re
from dataclasses import dataclass

from edysgrid.inputs.tables.dates import DATE_ALIASES

ALIASES = DATE_ALIASES | {
    "latitude": ("latitude_y", "lat", "y_lat"),
    "elevation": ("elevation_m", "elev", "elev_m", "altitude_m", "alti"),
    "station": ("climate_id", "station_id", "climate_identifier"),
    "name": ("station_name", "stn_name", "site_name", "nom_usuel"),
}
STATION = re.compile(
    r"stn(_?id)?|sta(tions?)?_?(id|no|number|code)|site(_id|_no|_code)?|num_poste|.*_station(_number)?"
)
"""Columns that name a station in some services' files, and may be something else in a user's."""
VALUE = re.compile(r"(data_?)?value|val|valor|valeur|wert|result|reading|amount")
"""In a table with a row for each element."""
DAYS_IN_TOTAL = re.compile(
    r"dapr|ob_day_cnt|period_over_which_rain.*|(number_of_|n_?)?days_(of_)?accum\w*?(?<!temperature)|accum\w*_days"
)
DAYS = re.compile(r"(n_?|no_of_|number_of_)?days|period(_days)?")
"""These are the days in a total if most are 1, and may otherwise count anything."""
NO_READING = re.compile(r"eqp|ice|ssn|dis|mnt|\*+")
"""USGS writes why."""
TRACE = re.compile(r"t|tr|trace|ip|<\s*0[.,]\d+")


@dataclass(frozen=True)
class FlagCodes:
    columns: str
    """A pattern for the names of the columns that use them."""
    beside: str = ""
    """A column that the table must have too."""
    missing: str = ""
    """Patterns for flags. This one marks a value that is not to be used."""
    unread: str = ""
    """The gauge was not read, so a zero is none. A later total may cover the day."""
    total: str = ""
    """The value covers the unread days before it."""
    sound: str = ""
    """There is nothing to tell the user."""


_WORDS = "m|missing|bad|invalid|rejected"
GHCN_FLAGS = FlagCodes("", missing=r"[^,]*,[^,\s].*", sound=r"[^p,]*,.*")
"""Measurement, quality and source, parted by commas. P is missing and presumed zero (GHCN-Daily's readme, III)."""
GSOD_FLAGS = FlagCodes("prcp_(attributes|flag)|flag_prcp", missing=_WORDS, unread="h|i", sound="d|f|g|t")
"""NOAA's Global Summary of the Day, by its readme. A, B, C and E are reports for part of the day."""
PLAIN_FLAGS = FlagCodes(".*", missing=_WORDS, sound="a|t|y|0|ok|good|valid")
FLAG_CODES = (
    GSOD_FLAGS,
    FlagCodes(".*_attributes", sound=r"\*|\d+"),
    # CIMIS's severe flags.
    FlagCodes("(.*_)?qc", beside="stn_id", missing=f"{_WORDS}|s|i|n/[ac]", sound=r"\*"),
    # Environment Canada's legend.
    FlagCodes("total_.*_flag|.*_indicateur", missing=rf"{_WORDS}|\^", unread="c|l", total="a|f", sound="t|†"),
    PLAIN_FLAGS,
)
FLAG = "(?:(?:quality|measurement|source|qc|[mqs])_?)?(?:flags?|code)|attributes|qc|quality|cd|indicateur"
