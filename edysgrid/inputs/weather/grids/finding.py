"""Finding an element of the weather among the variables of some files, or saying why it is not there."""

from pathlib import Path

import xarray as xr

from edysgrid.errors import InputError, listing
from edysgrid.inputs.weather.elements import EVAPORATION, Element
from edysgrid.inputs.weather.grids.grid_file import GridVariable
from edysgrid.inputs.weather.grids.hourly_values import Steps
from edysgrid.inputs.weather.grids.variable_names import (
    GET_THE_GRASS_REFERENCE,
    STATISTICS,
    is_evaporation,
    other_reference_in,
    short_term_variables_of,
    variables_of,
)
from edysgrid.inputs.weather.settings import WeatherKeys


def find_variables(
    element: Element, path: Path, datasets: dict[Path, xr.Dataset], keys: WeatherKeys
) -> list[GridVariable]:
    """At most one in each file, and at least one in all."""
    given = getattr(keys.columns, element.column_key)
    names = {file: variables_of(element, file, dataset, given) for file, dataset in datasets.items()}
    if is_short_term := not (given or any(names.values())):
        names = {file: short_term_variables_of(element, dataset) for file, dataset in datasets.items()}
    found = [GridVariable(file, datasets[file], name, keys) for file in names for name in names[file]]
    if found and element in STATISTICS and (is_short_term or given):
        # The daily minimum and the maximum may have one name, in two files.
        stated = [each for each in found if STATISTICS[element] in (each.method, each.statistic)]
        is_shared = is_short_term or keys.columns.tmin == keys.columns.tmax
        if is_shared and not stated and not Steps.of(found, element):
            raise InputError(
                f"{found[0].path}: {found[0].name} has one value a day, and nothing says that it is the day's "
                f"{element.label}. Download the daily minimum and maximum, or all 24 hours of each day. If two "
                "variables already hold them, name those in weather.columns.tmin and weather.columns.tmax."
            )
        found = stated if is_shared and stated else found
    if element is EVAPORATION:
        found = [each for each in found if not other_reference_in(each.path, each.array)]
        for file, dataset in datasets.items() if not found else ():
            for array in dataset.values():
                is_meant = array.name in names[file] if given else is_evaporation(array)
                if is_meant and (other := other_reference_in(file, array)):
                    raise InputError(
                        f"{file}: {array.name} is {other}, and the model needs the grass reference. "
                        f"{GET_THE_GRASS_REFERENCE}"
                    )
    if not found:
        seen = listing(sorted({str(name) for dataset in datasets.values() for name in dataset.data_vars}), 30)
        key = f"weather.columns.{element.column_key}"
        if given:
            raise InputError(f"{path}: {key} = {given!r} is none of its variables ({seen}). Name one of them.")
        raise InputError(
            f"{path}: none of its variables ({seen}) is known as the {element.label}. If one is, name it with "
            f'weather.columns = {{ {element.column_key} = "..." }}. If not, give a folder that has a file of it too.'
        )
    return found
