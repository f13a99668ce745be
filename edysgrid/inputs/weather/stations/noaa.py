"""NOAA's downloads state no units. Their temperatures are in the same system as their rain, and often show which."""

import numpy as np

from edysgrid.errors import InputError
from edysgrid.inputs.tables import Table
from edysgrid.inputs.tables.numerals import parse_number
from edysgrid.inputs.units import TEMPERATURE_C, unit_named
from edysgrid.inputs.weather.plausibility import DAYS_OF_ALL_SEASONS, HOT_QUANTILE, are_too_cold, are_too_hot
from edysgrid.inputs.weather.settings import WeatherKeys

HINT = " NOAA gives inches ('Standard'), mm ('Metric') or, in its bulk files, whole tenths of a mm."
TEMPERATURE_UNITS = {"mm": "C", "in": "F", "0.1 mm": "0.1 C"}
_TEMPERATURES = ("tmax", "max", "tavg", "tobs", "tmin")


def is_noaa(table: Table) -> bool:
    is_in_capitals = {"PRCP", "TMAX"} <= set(table.headings.values())
    return "prcp" in table.cells and ("station" in table.cells or is_in_capitals)


def check_units(table: Table, keys: WeatherKeys, notes: list[str]) -> None:
    wrong = f'{table.path}: weather.units = "{keys.units}" cannot be right'
    rain = np.array([value for value in map(parse_number, table.cells["prcp"]) if value and 0 < value < 99])
    if keys.units == "0.1 mm" and (rain % 1).any():
        raise InputError(f"{wrong}, for it has decimals.{HINT}")
    unit = unit_named(TEMPERATURE_UNITS.get(keys.units or "", ""), TEMPERATURE_C)
    if unit and keys.temperature_units not in (None, unit.name):
        notes.append("NOAA gives its rain and temperatures in one system; check weather.units and temperature_units")
    if not unit or keys.temperature_units:
        return
    has_hundredths = bool((np.round(rain * 10, 6) % 1).any())
    is_unlike = len(set(rain)) > 10 and keys.units in ("mm", "in") and has_hundredths == (keys.units == "mm")
    if is_unlike:
        notes.append("NOAA gives inches to two decimals and mm to one, so check weather.units")
    for column in (
        name
        for name in _TEMPERATURES
        if name in table.cells and (name == "tmax" or name.upper() == table.headings.get(name))
    ):
        read = np.array([value for value in map(parse_number, table.cells[column]) if value and abs(value) < 999])
        if len(read) < 30:
            continue
        hot, has_tenths = np.quantile(read, HOT_QUANTILE), (read % 1).any()
        is_year_of_highs = len(read) >= DAYS_OF_ALL_SEASONS and column in _TEMPERATURES[:2]
        is_metric = unit.name != "C" and (are_too_cold(unit.convert(read)) or (has_tenths and hot < 50))
        # In a cold place, F can pass for a desert's C, but not in whole degrees beside hundredths of a mm.
        is_standard = keys.units == "mm" and is_unlike and not has_tenths and hot > 40
        if are_too_hot(unit.convert(read), is_year_of_highs) or is_standard or (is_year_of_highs and is_metric):
            raise InputError(
                f"{wrong}, for its hot days of {hot:g} are not in {unit.name}.{HINT} Change weather.units. If you "
                "converted the rain alone, set weather.temperature_units."
            )
        return
