"""The water use report for one property (Fretwell 2009, appendix I of appendix F)."""

import functools

import numpy as np
from numpy.typing import NDArray

from edysgrid.errors import InputError, suggest
from edysgrid.irrigation.report import displays
from edysgrid.irrigation.report.meters import Metered
from edysgrid.measures import ACRE_M2, HECTARE_M2, INCH_MM, US_GALLON_M3
from edysgrid.outputs.periods import SavedTimes, months_of
from edysgrid.outputs.report.parts import Note, Part, Section, Table, pictures, spelt
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.outputs.tables import read_monthly

Periods = dict[str, NDArray[np.bool_]]
_LIKENESS = ("crop", "soil", "system")
_PARTICULARS = {"owner": "Owner", "address": "Address", "legal_description": "Legal description"}


def property_named(metered: Metered, wanted: str) -> str:
    for name in metered.names:
        if name.casefold() == wanted.strip().casefold():
            return name
    raise InputError(
        f"{metered.run.folder.path}: no meter was read on a property {wanted!r}. {suggest(wanted, metered.names)}"
    )


def sections(run: StoredRun, wanted: str, time: str | None) -> list[Section]:
    """For the last reading that ends within `time`, or else the last of all."""
    metered = Metered(run)
    name = property_named(metered, wanted)
    times, readings = SavedTimes(months_of(run.years), "--time"), metered.readings[metered.readings["property"] == name]
    months = [times.months[step] for step in times.steps(time or "all")]
    within = readings[readings["last_day"].str[:7].isin(months)]
    if not len(within):
        span = f"{readings['last_day'].min()} to {readings['last_day'].max()}"
        raise InputError(f"--time {time}: no reading of {name} ends then. Its readings end from {span}.")
    first, last = within.sort_values("last_day").iloc[-1][["first_day", "last_day"]]
    days, is_read = metered.days, ~np.isnan(metered.used(name))
    starts = {"This period": first, "Year to date": f"{last[:4]}-01-01"}
    periods = {label: is_read & (days >= start) & (days <= last) for label, start in starts.items()}
    counted = f"The year to date is the {periods['Year to date'].sum()} days of {last[:4]} that were metered."
    graph = pictures([run], functools.partial(displays.metered, name=name), "The graph")
    return [
        Section("The property", [_particulars(metered, name, first, last)]),
        Section("Water use", [_use(metered, name, periods), Note(counted), *graph]),
        Section("Similar properties", [_peers(metered, name, periods)]),
    ]


def _particulars(metered: Metered, name: str, first: str, last: str) -> Table:
    own, run = metered.properties[name], metered.run
    level = run.level("property")
    table = read_monthly(run, "monthly", level, list(map(str, level.labels["property"])).index(name)).set_index("month")
    reference_mm = table[run.shown("mm").column("reference_evapotranspiration")][last[:7]] / run.shown("mm").factor
    rows = [("Property", name), *((label, own[key]) for key, label in _PARTICULARS.items() if own.get(key))]
    rows += [("Period", f"{first} to {last}")]
    for label, area_ha in (("Irrigated area", own["irrigated_ha"]), ("Whole area", own["area_ha"])):
        rows.append((label, f"{spelt(area_ha)} ha, {spelt(area_ha * HECTARE_M2 / ACRE_M2)} acres"))
    rows += [(f"Main {key}", own[key]) for key in _LIKENESS]
    if own["irrigated_ha"]:
        rows.append(
            (f"Reference evapotranspiration in {last[:7]}", "{1} mm, {0} inches".format(*_depths(reference_mm)))
        )
    return Table("", [], rows, is_numeric=False)


def _depths(mm: float) -> list[str]:
    return ["", ""] if np.isnan(mm) else [f"{mm / INCH_MM:,.2f}", f"{mm:,.0f}"]


def _depth_mm(metered: Metered, name: str, volume_m3: float) -> float:
    return 1000 * volume_m3 / (metered.irrigated_m2(name) or np.nan)


def _use(metered: Metered, name: str, periods: Periods) -> Table:
    header = [
        "",
        "used (US gal)",
        "used (m³)",
        "used (inches)",
        "used (mm)",
        "calculated (m³)",
        "calculated (inches)",
        "calculated (mm)",
    ]
    rows = []
    for label, days in periods.items():
        used, needed = metered.used(name)[days].sum(), metered.needed(name)[days].sum()
        both = (cell for m3 in (used, needed) for cell in (f"{m3:,.0f}", *_depths(_depth_mm(metered, name, m3))))
        rows.append([label, f"{used / US_GALLON_M3:,.0f}", *both])
    return Table("", header, rows)


def _peers(metered: Metered, name: str, periods: Periods) -> Part:
    """Those with the same main crop, soil and system, whose meters cover the same days."""
    kind = [metered.properties[name][key] for key in _LIKENESS]
    alike = [other for other in metered.names if [metered.properties[other][key] for key in _LIKENESS] == kind]
    used, rows = {other: metered.used(other) for other in alike}, []
    for label, days in periods.items():
        depths = {other: _depth_mm(metered, other, daily[days].sum()) for other, daily in used.items()}
        own, others = depths.pop(name), [depth for depth in depths.values() if not np.isnan(depth)]
        if others and not np.isnan(own):
            mean = float(np.mean(others))
            rows.append(
                [
                    label,
                    str(len(others)),
                    *_depths(mean),
                    *_depths(own - mean),
                    f"{100 * (own / mean - 1):+.0f}" if mean else "",
                ]
            )
    described = "{} on soil {} under {}".format(*kind)
    if not rows:
        return Note(f"No other property with {described} was metered on the same days.")
    header = [
        "",
        "properties",
        "their mean (inches)",
        "their mean (mm)",
        "over or under (inches)",
        "over or under (mm)",
        "%",
    ]
    return Table(described, header, rows)
