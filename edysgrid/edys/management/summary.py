"""Each activity as it was understood, in a line for the user."""

import calendar

import numpy as np

from edysgrid.edys.herbivory.feeders import herd_size
from edysgrid.edys.management.activities import Grazing
from edysgrid.edys.management.schedule import Schedule
from edysgrid.edys.units import HECTARE_M2
from edysgrid.engine.months import Month
from edysgrid.engine.records import Integers


def describe_activities(schedule: Schedule, months: list[Month], zones: Integers) -> list[str]:
    lines, run = [], np.isin(np.arange(schedule.zone_count), zones)
    for places in schedule.turns:
        entry = places[0]
        keys, amounts = entry.keys, entry.amounts
        what = amounts.animal or ", ".join(amounts.added_g_m2)
        if isinstance(keys, Grazing):
            what = f"{herd_size(keys, entry.range_m2):,.6g} {what}"
        where = f"unit {(' then ' if len(places) > 1 else ' and ').join(map(str, keys.units))}" if keys.units else "all"
        due = [month for month in months if keys.times_before(month, schedule.start) is not None]
        names = ", ".join(calendar.month_abbr[number] for number in keys.season)
        when = f"{len(due)} months from {due[0]} to {due[-1]}" + f" ({names})" * (len(keys.season) < 12)
        outside = "" if any(place.covers[run].any() for place in places) else "; none of it is in this run"
        lines.append(
            f"Activity {entry.number}: {keys.type}{f' of {what}' if what else ''} on {where} "
            f"({entry.range_m2 / HECTARE_M2:,.6g} ha{outside}), in {when if len(due) > 1 else due[0]}"
        )
    return lines
