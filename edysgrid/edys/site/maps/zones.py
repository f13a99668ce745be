"""Management units. Cells that are in the same unit on every map of units make one zone."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edysgrid.edys.settings import EdysSettings
from edysgrid.edys.site.maps.cells import Cells
from edysgrid.edys.site.maps.unit_polygons import describe_numbers, number_by_name
from edysgrid.edys.site.plot_table import PlotTable
from edysgrid.engine.state.records import Floats, Integers
from edysgrid.errors import InputError, listing
from edysgrid.inputs.tables.numerals import is_blank, parse_number


@dataclass(frozen=True, eq=False)
class Zones:
    units: dict[Path | None, Integers]
    """For each zone, on an activity's own map or, under None, on the scenario's. 0 is no unit."""
    area_m2: Floats
    names: dict[Path | None, dict[int, str]]
    """Of the units that have one."""

    def within(self, units: list[int | str] | None, unit_map: Path | None) -> NDArray[np.bool_]:
        if units is None:
            return np.ones(len(self.area_m2), bool)
        return np.isin(self.units[unit_map], [_number(unit, self.names[unit_map]) for unit in units])


def _number(unit: int | str, names: dict[int, str]) -> int:
    """0 for a name that no unit has."""
    if isinstance(unit, int):
        return unit
    return next((number for number, name in names.items() if name.casefold() == unit.casefold()), 0)


def read_zones(given: EdysSettings, cells: Cells, scenario: Path) -> tuple[Zones, Integers]:
    """Also returns each cell's zone."""
    settings, activities = given.landscape, given.activity
    wanted = [(f"in activity {n} ({keys.type})", keys.unit_map, keys.units) for n, keys in enumerate(activities, 1)]
    wanted.append(("in landscape.only_units", None, settings.only_units))
    for ruled in (*activities, *given.groundwater.well):
        wanted += [(f"where {each}", None, each.unit) for each in (*(ruled.only_if or ()), *(ruled.unless or ()))]
    maps: dict[Path | None, Integers] = {}
    names: dict[Path | None, dict[int, str]] = {}
    if settings.management_units:
        maps[None] = cells.classes(settings.management_units, "landscape.management_units", settings.unit_field)
    for where, path, units in wanted:
        if units is None:
            continue
        if path not in maps:
            maps[path] = (
                cells.classes(path, "unit_map") if path else _units_in_table(cells, f"{scenario}: {where}", units)
            )
        source = path or settings.management_units or cells.plots.path
        names[path] = cells.class_names.get(source, {})
        known = [unit for unit in np.unique(maps[path]).tolist() if unit]
        for unit in units:
            if _number(unit, names[path]) not in known:
                shown = listing([names[path].get(number, str(number)) for number in known], most=30)
                raise InputError(
                    f"{scenario}: {where}, there is no unit {unit} in {source.name}. Its units within the plots are: "
                    f"{shown or 'none'}."
                )
    zone = np.zeros(len(cells.plot_index), np.int64)
    for numbers in maps.values():
        rank = np.unique(numbers, return_inverse=True)[1]
        zone = np.unique(zone * (rank.max() + 1) + rank, return_inverse=True)[1]
    first = np.unique(zone, return_index=True)[1]
    area = np.bincount(zone, cells.area_m2[cells.plot_index]).astype(np.float64)
    return Zones({path: numbers[first] for path, numbers in maps.items()}, area, names), zone


def _units_in_table(cells: Cells, where: str, units: list[int | str]) -> Integers:
    if "unit" not in cells.plots.table.cells:
        raise InputError(
            f"{where}, there is no unit {units[0]}, for the scenario has no units. Add landscape.management_units, "
            f"or a column `unit` to {cells.plots.path.name}."
        )
    numbers, names = units_by_plot(cells.plots)
    if names:
        cells.class_names[cells.plots.path] = names
        cells.notes.append(f"{cells.plots.path.name}: its units are numbered {describe_numbers(names)}")
    return numbers[cells.plot_index]


def units_by_plot(plots: PlotTable) -> tuple[Integers, dict[int, str]]:
    """Also returns each number's name, if the table has names."""
    labels = plots.table.cells.get("unit", [])
    labels = ["" if is_blank(label) else label for label in labels]
    if all(parse_number(label) is not None for label in labels if label):
        return plots.table.integers("unit", default=0), {}
    return number_by_name(labels)
