"""Which of a file's variables is an element of the weather, and what the file says of how it was made."""

import re
from pathlib import Path

import xarray as xr

from edysgrid.errors import InputError
from edysgrid.inputs.tables import column_name
from edysgrid.inputs.weather.elements import (
    EVAPORATION,
    MAXIMUM_TEMPERATURE,
    MINIMUM_TEMPERATURE,
    PRECIPITATION,
    TEMPERATURES,
    Element,
)

GET_THE_GRASS_REFERENCE = 'Download that (from gridMET, `pet`), or set weather.evaporation = "temperature".'
STATISTICS = {MINIMUM_TEMPERATURE: "min", MAXIMUM_TEMPERATURE: "max"}

_AIR = "t2m?|2t|tas|t_?air|temp|tmp_2maboveground|(air_|2_?m_|2_metre_)?temperature(_2m)?"
# Of a moment or an hour. They are tried if nothing has one of an element's own names.
_SHORT_TERM_NAMES = {
    PRECIPITATION: ("mtpr|avg_tprate|rainf|apcp(_surface)?",),
    MINIMUM_TEMPERATURE: ("mn2t", _AIR),
    MAXIMUM_TEMPERATURE: ("mx2t", _AIR),
    EVAPORATION: (),
}
# The first that a text has a word of counts.
_REFERENCES = (
    ("grass", ""),
    ("alfalfa|lucerne|tall", "the alfalfa reference"),
    ("eto|et0|pet|short", ""),
    ("etrs?", "the alfalfa reference"),
    ("pev", "ECMWF's potential evaporation"),
)
_DESCRIPTIONS = ("long_name", "standard_name", "description")
_IN_CELL_METHODS = re.compile(r"(?:time|day):\s*(?:\w+:\s*)*(sum|mean|min|max|point)")
# As CDO and the Climate Data Store record it, and name their files.
_IN_HISTORY = re.compile(r"(?:\bday|daily[-_ ]|how=\W?)(sum|mean|min|max)")


def variables_of(element: Element, path: Path, dataset: xr.Dataset, given: str | None) -> list[str]:
    """None, or its one name. gridMET calls both temperatures air_temperature, and tells them apart in the long name."""
    if given:
        names = list(map(str, dataset.data_vars))
        found = [given] if given in names else [name for name in names if column_name(name) == column_name(given)]
        return found[:1]
    usable = {
        str(name): array
        for name, array in dataset.items()
        if element is not EVAPORATION or not other_reference_in(path, array)
    }
    for key in ("", "long_name", "standard_name"):
        known = {column_name(str(array.attrs.get(key, "") if key else name)): name for name, array in usable.items()}
        found = [known[name] for name in element.among(known)]
        if len(found) > 1:
            raise InputError(
                f"{path}: {' and '.join(found)} could each be the {element.label}. Name one in "
                f"weather.columns.{element.column_key}."
            )
        if found:
            return found
    return []


def short_term_variables_of(element: Element, dataset: xr.Dataset) -> list[str]:
    names = list(map(str, dataset.data_vars))
    return [name for each in _SHORT_TERM_NAMES[element] for name in names if re.fullmatch(each, column_name(name))][:1]


def is_short_term_temperature(name: str) -> bool:
    return any(re.fullmatch(each, column_name(name)) for end in TEMPERATURES for each in _SHORT_TERM_NAMES[end])


def other_reference(*texts: str) -> str:
    """What evaporation is, if it is not the grass reference. The first text that says counts."""
    for text in texts:
        words = re.findall(r"et0|[a-z]+", text.casefold())
        for pattern, what in _REFERENCES:
            if any(re.fullmatch(pattern, word) for word in words):
                return what
    return ""


def other_reference_in(path: Path, array: xr.DataArray) -> str:
    described = " ".join(str(array.attrs.get(key, "")) for key in _DESCRIPTIONS)
    own = other_reference(str(array.name)) or other_reference(f"{array.name} {described}")
    return own or other_reference(f"{array.name} {described}", path.stem) * is_evaporation(array)


def is_evaporation(array: xr.DataArray) -> bool:
    described = " ".join([str(array.name), *(str(array.attrs.get(key, "")) for key in _DESCRIPTIONS)])
    return bool(re.search(r"evapo|(^|_)(etrs?|et|pev)(_|$)", column_name(described)))


def method_of(array: xr.DataArray) -> str:
    """Its CF cell method in time: sum, mean, min, max, point or nothing."""
    found = _IN_CELL_METHODS.findall(str(array.attrs.get("cell_methods", "")).casefold())
    return found[-1] if found else ""


def daily_statistic(path: Path, dataset: xr.Dataset) -> str:
    """Which was taken to make days of the file's hours, if it says just one."""
    for text in (str(dataset.attrs.get("history", "")), path.stem):
        if len(found := set(_IN_HISTORY.findall(text.casefold()))) == 1:
            return str(found.pop())
    return ""
