"""The numbers that stand for a missing reading or a trace."""

import re
from collections import Counter

from edysgrid.inputs.tables import Table
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.units import Unit
from edysgrid.inputs.weather.elements import MINIMUM_TEMPERATURE, PRECIPITATION, Element
from edysgrid.inputs.weather.stations.columns import legend_of

_USUAL = re.compile(r"(-99+|999+)(\.9+)?|-99\d|99\.99")
_NINES = re.compile(r"9\.99|99(\.9)?|999")
_REPEATED_DIGITS = re.compile(r"777(\.7+)?|888(\.8+)?")
# Repeated digits, the ends of a 16-bit integer, and NetCDF's fill values.
_IF_IMPOSSIBLE = re.compile(r"-9(\.9+)?|-?\d?(\d)\2\2+(\.\2+)?|-?3276[678]|-?[\d.]+e\+[23]\d|99(\.9+)?")
_CODE = r"(?<![\w.-])(-\d+(?:\.\d+)?|(?:99+|88+|77+)(?:\.\d+)?)(?![\d/-])"
_DECLARED = [
    re.compile(rf"(?:missing|no.?data|fill)[a-z _]{{0,60}}[ :=(]+{_CODE}", re.IGNORECASE),
    re.compile(rf"{_CODE} *(?:=|:|is|for|means|indicates) *(?:missing|no.?data)", re.IGNORECASE),
]
_DECLARED_TRACE = re.compile(r"(-\d+(?:\.\d+)?) (?:for|voor|=|is|means) (?:<|less|a trace|trace)", re.IGNORECASE)
_FEWEST_REPEATS = 2


def missing_codes(table: Table, column: str, element: Element, unit: Unit) -> set[str]:
    """Among the column's texts. One that could be a reading is a code only if it is its greatest, and is repeated."""
    counts = Counter(table.cells[column])
    values = {text: value for text in counts if (value := parse_number(text)) is not None}
    declared = {float(code) for pattern in _DECLARED for code in pattern.findall(table.title)}
    codes, doubtful = set(), set()
    for text, value in values.items():
        digits = f"{value:.10g}"
        is_possible = element.low <= (value - unit.zero) * unit.scale <= element.high
        # In tenths, -99 and 999 are real values.
        is_usual = _USUAL.fullmatch(digits) and not (unit.scale == 0.1 and len(text) == 3)
        is_hottest_night = element is MINIMUM_TEMPERATURE and digits == "99.9"
        is_deluge = element is PRECIPITATION and unit.scale == 1 and _REPEATED_DIGITS.fullmatch(digits)
        is_impossible = not is_possible and _IF_IMPOSSIBLE.fullmatch(digits)
        if is_usual or is_hottest_night or is_deluge or is_impossible or value in declared:
            codes.add(text)
        elif element is PRECIPITATION and _NINES.fullmatch(digits) and value * unit.scale > 90:
            doubtful.add(text)
    greatest = max((value for text, value in values.items() if text not in codes), default=0)
    is_varied = len(values.keys() - codes) > 2
    return codes | {t for t in doubtful if is_varied and values[t] == greatest and counts[t] >= _FEWEST_REPEATS}


def trace_codes(table: Table, column: str, unit: Unit) -> set[str]:
    """As the legend says. In whole tenths of a mm, -1 is the usual one."""
    return {*_DECLARED_TRACE.findall(legend_of(table, column)), *["-1"] * (unit.scale == 0.1)}
