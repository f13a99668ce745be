"""What a report on the savanna model has in it."""

import functools
from collections.abc import Sequence

import pandas as pd

from edysgrid.errors import InputError
from edysgrid.outputs.displays.bars import Bars
from edysgrid.outputs.displays.places import Place
from edysgrid.outputs.report.common import landscape_graphs, titled_sections
from edysgrid.outputs.report.parts import Note, Part, Section, numbers, picture, pictures
from edysgrid.outputs.savanna import displays
from edysgrid.outputs.savanna.drought import DroughtResponse
from edysgrid.outputs.stored_ensemble import StoredEnsemble
from edysgrid.outputs.stored_run import StoredRun

_PEAK = Note("Peak biomass is that just before the last fire or, with no fire, at the end.")
_SLOPES = Note(
    "A slope is the per cent of peak biomass that is lost for each per cent less rain, on a line through the origin. "
    "Points are means over the seeds, with their standard deviations."
)


def sections(runs: Sequence[StoredRun]) -> list[Section]:
    def mapped(variable: str) -> list[Part]:
        return pictures(runs, functools.partial(displays.variable_map, variable=variable), f"The map of {variable}")

    parts = {
        "Plants": [*landscape_graphs(runs, displays.biomass), *mapped("biomass")],
        "Shade": [
            *(part for run in runs for part in pictures([run], displays.profile, "The canopy")),
            *mapped("light"),
        ],
        "Water": [*landscape_graphs(runs, displays.moisture, displays.water_budget), *mapped("transpiration")],
    }
    return titled_sections(runs, headlines, parts, _PEAK)


def headlines(run: StoredRun) -> "pd.Series[float]":
    (amount, depth), peaks = map(run.shown, ("g m-2", "mm")), displays.peak_biomass(run)
    found = {f"Peak biomass ({amount.label})": peaks.sum()}
    found |= {f"Peak biomass of {name} ({amount.label})": each for name, each in peaks.items()}
    water = displays.yearly_water(Place.of(run, {}))
    whole_years = water[1:] if run.scenario["start_month"] > 1 and len(water) > 1 else water
    return pd.Series(
        found | {f"{str(name).capitalize()} ({depth.label} a year)": mm for name, mm in whole_years.mean().items()}
    )


def of_ensemble(ensemble: StoredEnsemble) -> list[Part]:
    try:
        response = DroughtResponse.of(ensemble)
    except InputError:
        unit, peaks = ensemble.runs[0].shown("g m-2").label, ensemble.over_seeds(displays.peak_biomass)[0]
        return [picture([Bars("Peak biomass", unit, peaks)]), _PEAK]
    slopes = {"slope": response.slopes().iloc[0], "standard error over the seeds": response.slopes(True).sem()}
    return [picture([response]), numbers("", pd.DataFrame(slopes)), _SLOPES, _PEAK]
