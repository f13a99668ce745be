"""From a scenario and a table of observations to trials that can be run. Every input is checked here."""

from pathlib import Path

import numpy as np

from edysgrid.edys.calibration.measures import find_measure
from edysgrid.edys.calibration.observations import WHOLE_YEAR, read_observations
from edysgrid.edys.calibration.settings import Range
from edysgrid.edys.calibration.trials import Limit, Trials
from edysgrid.edys.calibration.unknowns import find_unknowns, usual_fits
from edysgrid.edys.management.activities import Grazing, NaturalFire
from edysgrid.edys.parameters.life_forms import SpeciesGroups
from edysgrid.edys.settings import EdysSettings
from edysgrid.edys.site.survey import MIXED, Site
from edysgrid.engine.state.records import Integers
from edysgrid.errors import InputError, suggest
from edysgrid.inputs.tables import column_name


def pose_problem(settings: EdysSettings, site: Site, scenario: Path, observed: Path) -> tuple[Trials, list[str]]:
    """Also returns what was understood, in lines for the user."""
    keys, where = settings.calibration, f"{scenario}: calibration"
    groups = SpeciesGroups(site.parameters.frames["species"], keys.groups, f"{where}.groups")
    month = keys.month or (settings.output.month if "month" in settings.output.model_fields_set else None)
    observations = read_observations(observed, site, groups, month)
    measures, values = observations.measures, observations.values
    plots = np.unique(values["plot_index"])
    _require_lone_plots(settings, site, plots, scenario)

    weights = {column_name(name): weight for name, weight in keys.weights.items()}
    for name in weights:
        if name not in measures:
            raise InputError(f"{where}.weights: {observed.name} has no values of {name!r}. {suggest(name, measures)}")
    if not any(weights.get(name, 1.0) for name in measures):
        raise InputError(f"{where}.weights: every weight is 0, so there is nothing to fit to. Raise one.")

    unknowns = find_unknowns(keys.fit or usual_fits(site.parameters, groups), site.parameters, groups, f"{where}.fit")
    limits = []
    for number, allowed in enumerate(keys.ranges, start=1):
        here = f"{where}.ranges {number}"
        measure = find_measure(column_name(allowed.measure), groups, site.species, here)
        if measure.variable and month is None:
            raise InputError(f"{here}: nothing says in which month {measure.name} is meant. Set calibration.month.")
        when = month if measure.variable and month else WHOLE_YEAR
        limits.append(Limit(allowed, measure, when, _plots_under(allowed, site, plots, here)))

    summary = [
        f"Observed: {len(values):,} values of {', '.join(measures)} in {len(plots):,} plots, "
        f"{values['year'].min()} to {values['year'].max()}",
        *observations.notes,
        f"Numbers to fit: {len(unknowns)}{'' if keys.fit else ', the usual ones'}",
    ]
    return Trials(site, unknowns, measures, values, weights, limits), summary


def _require_lone_plots(settings: EdysSettings, site: Site, observed: Integers, scenario: Path) -> None:
    obstacles = {
        "a grazing activity": site.schedule.has(Grazing),
        "a natural_fire activity": site.schedule.has(NaturalFire),
        "rasters of groundwater.depth": site.forcing.depth_to_water_m is None,
        "an initial_state": settings.initial_state is not None,
    }
    for name, places in (("rain zones", site.gauge_of_plot), ("units that are managed", site.zone_of_plot)):
        for plot in observed[places[observed] == MIXED][:1]:
            obstacles[f"plot {site.plots.numbers[plot]}, which lies across {name}"] = True
    for obstacle in (name for name, present in obstacles.items() if present):
        raise InputError(
            f"{scenario}: a calibration runs each plot alone, as one column, so it cannot use {obstacle}. "
            "Calibrate with a scenario that does without."
        )


def _plots_under(allowed: Range, site: Site, observed: Integers, here: str) -> Integers:
    chosen = np.ones(len(observed), bool)
    if allowed.communities:
        words = [word.casefold() for word in allowed.communities]
        chosen &= [any(word in site.plots.communities[plot].casefold() for word in words) for plot in observed]
    if allowed.max_depth_to_water_m is not None and site.forcing.depth_to_water_m is not None:
        chosen &= site.forcing.depth_to_water_m[:, observed].mean(axis=0) < allowed.max_depth_to_water_m
    if not chosen.any():
        raise InputError(f"{here}: no observed plot has such a community and depth to water. Widen or remove it.")
    return observed[chosen]
