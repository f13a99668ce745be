"""What each map shows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from edysgrid.errors import InputError, suggest
from edysgrid.outputs.displays.map import Map, Style
from edysgrid.outputs.displays.places import group_names
from edysgrid.outputs.displays.styles import PALETTE
from edysgrid.outputs.grids import require_grid, saved, sums
from edysgrid.outputs.periods import SavedTimes, months_of
from edysgrid.outputs.stored_run import StoredRun

When = str | int | None

_LEVELS = {"community": "Plant communities", "plot": "Plots", "unit": "Management units", "ecoregion": "Ecoregions"}


def of_cells(run: StoredRun, values: NDArray[Any]) -> xr.DataArray:
    """A value for each cell of the domain, on the least part of the grid that holds it."""
    require_grid(run.stored)
    rows, columns = (np.flatnonzero(run.inside.any(axis)) for axis in (1, 0))
    box = {"y": slice(rows[0], rows[-1] + 1), "x": slice(columns[0], columns[-1] + 1)}
    inside = run.inside[box["y"], box["x"]]
    grid = np.full(inside.shape, np.nan, np.float32)
    grid[inside] = values
    return xr.DataArray(grid, {axis: run.stored[axis].to_numpy()[part] for axis, part in box.items()})


def mapped(run: StoredRun, title: str, unit: str, values: xr.DataArray, style: Style, **more: Any) -> Map:
    rio = run.stored.rio
    return Map(title, unit, values, rio.transform(), rio.crs, run.units == "english", style, **more)


def summed(run: StoredRun, array: xr.DataArray, time: When, title: str, style: Style, **more: Any) -> Map:
    """With no `time`, a flux is summed over the whole run, and a stock is the last."""
    times = SavedTimes.of(run.stored, "time")
    steps, when = times.counted(array, times.steps("all" if time is None else str(time)))
    grid, shown = np.full(run.inside.shape, np.nan, np.float32), run.shown(array.attrs["units"])
    for window, values in sums(run, array, steps):
        grid[window] = values * shown.factor
    return mapped(
        run,
        f"{title}, {when}",
        shown.label or "times" * (style == "events"),
        of_cells(run, grid[run.inside]),
        style,
        **more,
    )


def of_variable(run: StoredRun, variable: str, time: When = None) -> Map:
    array = saved(run.stored, variable)
    title, unit = variable.replace("_", " ").capitalize(), array.attrs["units"]
    if variable == "elevation_change":
        return sediment(run, time)
    if unit not in ("mm", "g m-2") and set(array.dims) - {"time", "y", "x", "column", "species"}:
        raise InputError(f"{variable} has several values in each cell, which do not add up. Use open_results for it.")
    return summed(run, array, time, title, "flow" if unit == "mm" else "biomass")


def vegetation(run: StoredRun, by: str | None = None) -> Map:
    by = by or next((name for name in ("community", "ecoregion") if name in run.legend["levels"]), "plot")
    level = run.level(by)
    names = group_names(level, by) if level.labels else ["all"]
    title = _LEVELS.get(by, "The landscape")
    title += f": {len(names):,}, too many for a key" * (len(names) > len(PALETTE))
    values = of_cells(run, level.group_of_stratum[run.of_cells("stratum")])
    return mapped(run, title, "", values, "classes", classes=names)


def biomass(run: StoredRun, time: When = None, species: str | Sequence[str] | None = None) -> Map:
    array, title = saved(run.stored, "aboveground_biomass"), "Aboveground biomass"
    if species:
        codes, known = (
            list(dict.fromkeys([species] if isinstance(species, str) else species)),
            list(array["species"].values),
        )
        for code in set(codes) - set(known):
            raise InputError(f"{run.folder.path}: this run has no species {code!r}. {suggest(code, known)}")
        array, title = array.sel(species=codes), f"{title} of {' and '.join(codes)}"
    return summed(run, array, time, title, "biomass")


def backdrop(run: StoredRun) -> xr.DataArray | None:
    return vegetation(run).values if run.summarized_years else None


def fire(run: StoredRun, time: When = None) -> Map:
    return summed(run, saved(run.stored, "burned"), time, "Times burned", "events", backdrop=backdrop(run))


def sediment(run: StoredRun, time: When = None) -> Map:
    title = "Soil lost (-) and gained (+)"
    return summed(run, saved(run.stored, "elevation_change"), time, title, "sediment", spread=True)


def flow(run: StoredRun, time: When = None) -> Map:
    if "overland_flow" in run.stored:
        return summed(run, run.stored["overland_flow"], time, "Runoff that crossed each cell", "flow", spread=True)
    return summed(run, saved(run.stored, "runoff"), time, "Runoff that each cell shed", "flow")


def management(run: StoredRun, time: When = None, type: str | None = None) -> Map:
    """Natural fire may strike anywhere, and so has its own map."""
    activities = [each for each in run.legend["facts"]["activities"] if each["type"] != "natural_fire"]
    times, zones = SavedTimes(months_of(run.years), "time"), run.of_cells("zone")
    steps = times.steps("all" if time is None else str(time))
    is_active = np.zeros((len(steps), zones.max() + 1), bool)
    for each in activities:
        if type in (None, each["type"]):
            is_due = np.isin([times.months[step] for step in steps], each["months"])
            is_active |= is_due[:, None] & np.isin(np.arange(zones.max() + 1), each["zones"])
    title = f"Months of {(type or 'management').replace('_', ' ')}, {times.label(steps)}"
    return mapped(run, title, "months", of_cells(run, is_active.sum(axis=0)[zones]), "events", backdrop=backdrop(run))
