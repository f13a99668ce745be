"""Opening weather of whatever kind a path holds."""

import contextlib
from pathlib import Path

from edysgrid.errors import InputError
from edysgrid.inputs.weather.elements import PRECIPITATION
from edysgrid.inputs.weather.generator import GeneratedRecord
from edysgrid.inputs.weather.grids.daily_rasters import DailyRasters, rasters_under
from edysgrid.inputs.weather.grids.datasets import grid_files
from edysgrid.inputs.weather.grids.gridded import SiteRecord, open_arrays
from edysgrid.inputs.weather.record import CellRecord, WeatherRecord
from edysgrid.inputs.weather.settings import WeatherKeys
from edysgrid.inputs.weather.stations.station import StationRecord


def open_records(keys: WeatherKeys, seed: int, scenario: Path, stack: contextlib.ExitStack) -> list[WeatherRecord]:
    """Their files stay open as long as `stack`."""
    if keys.generator:
        return [GeneratedRecord(keys.generator, keys, seed, scenario)]
    paths = list(keys.files.values())
    records = [_open(path, keys, stack) for path in paths]
    named = {name for record in records if isinstance(record, StationRecord | SiteRecord) for name in record.stations}
    if keys.station and named and keys.station.casefold() not in map(str.casefold, named):
        raise InputError(
            f"{paths[0]}: weather.station = {keys.station!r}, but the file is of {', '.join(sorted(named))}. "
            "Remove that key, or give that station's file."
        )
    stated = [(record.path, unit) for record in records for unit in record.stated_units(PRECIPITATION)]
    if keys.units and all(unit for _, unit in stated):
        for path, unit in stated:
            if unit and unit.name != keys.units:
                raise InputError(
                    f'{path}: it gives precipitation in "{unit.name}", but weather.units = "{keys.units}". Remove that '
                    "key if the file is right. If it is not, put the true unit in the heading of its column."
                )
    return records


def _open(path: Path, keys: WeatherKeys, stack: contextlib.ExitStack) -> WeatherRecord:
    if grid_files(path):
        return open_arrays(path, keys, stack)
    rasters = rasters_under(path)
    return DailyRasters(path, rasters, keys) if rasters else StationRecord(path, keys)


def gridded_among(records: list[WeatherRecord], has_zones: bool, scenario: Path) -> CellRecord | None:
    gridded = next((record for record in records if isinstance(record, CellRecord)), None)
    if gridded and has_zones:
        raise InputError(
            f"{scenario}: gridded weather has no gauges or zones. Give {gridded.path.name} alone, as weather.file."
        )
    return gridded


def is_hashed_by_value(records: list[WeatherRecord]) -> bool:
    """NetCDF and Zarr may be far too large to hash whole, even where one site is read."""
    return isinstance(records[0], CellRecord | SiteRecord) and not records[0].keys.gauges
