"""What the graphs and maps of the soil show."""

from dataclasses import replace

import pandas as pd

from edysgrid.outputs.displays.bars import Bars
from edysgrid.outputs.displays.graph import Graph
from edysgrid.outputs.displays.graphs import middles, water_bars, yearly
from edysgrid.outputs.displays.map import Map
from edysgrid.outputs.displays.maps import When, of_variable
from edysgrid.outputs.displays.places import Place
from edysgrid.outputs.stored_ensemble import StoredEnsemble
from edysgrid.outputs.stored_run import StoredRun

FATES = {
    "taken up": "#a1d99b",
    "leached": "#cb181d",
    "run off": "#4292c6",
    "denitrified": "#807dba",
    "still in the soil": "#d9b365",
}
WATER = ("precipitation", "irrigation", "transpiration", "evaporation", "runoff", "drainage")
_FLUXES = {
    "applied": ["nitrogen_applied"],
    "taken up": ["ammonium_uptake", "nitrate_uptake"],
    "leached": ["ammonium_leached", "nitrate_leached"],
    "run off": ["nitrogen_runoff"],
    "denitrified": ["denitrification"],
}


def nitrogen_of(run: StoredRun, table: pd.DataFrame) -> pd.DataFrame:
    """What was applied and where it went, from rows of the monthly or the yearly table."""
    column = run.shown("g m-2").column
    return pd.DataFrame({label: table[list(map(column, names))].sum(axis=1) for label, names in _FLUXES.items()})


def nitrogen_so_far(place: Place) -> pd.DataFrame:
    table = place.table("monthly")
    totals = nitrogen_of(place.run, table).cumsum()
    totals["still in the soil"] = place.table("stocks")[place.run.shown("g m-2").column("nitrogen_stock")]
    return totals.set_axis(middles(table["month"]))


def shares_pct(run: StoredRun) -> "pd.Series[float]":
    """Of all that was applied. They are missing if nothing was."""
    totals = nitrogen_so_far(Place.of(run, {})).iloc[-1]
    return 100 * totals[list(FATES)] / (totals["applied"] or float("nan"))


def fate(place: Place) -> Graph:
    unit, values = f"{place.run.shown('g m-2').label} of nitrogen", nitrogen_so_far(place)[list(FATES)]
    return Graph(place.titled("What has become of the nitrogen so far"), unit, values, [], FATES)


def fates(ensemble: StoredEnsemble) -> Bars:
    shares = ensemble.over_seeds(shares_pct)[0]
    return Bars("What became of the nitrogen", "% of what was applied", shares.loc[:, shares.any()], FATES)


def leachate(place: Place) -> Graph:
    table = place.table("daily")
    dates = pd.DatetimeIndex(table["date"].to_numpy("datetime64[s]"))
    times = pd.Index(dates.year + (dates.day_of_year - 0.5) / (365 + dates.is_leap_year), name="month")
    values = pd.DataFrame({"": table["bottom_nitrate_mg_l"].to_numpy()}, times)
    title = place.titled("Nitrate at the foot of the column, by day")
    return Graph(title, "mg/L of nitrogen", values, None, {"": FATES["leached"]}, minor="kept")


def water_budget(place: Place) -> Graph:
    return water_bars(place, yearly(place, "monthly", WATER, "mm"))


def variable_map(run: StoredRun, variable: str, time: When = None) -> Map:
    shown = of_variable(run, variable, time)
    return replace(shown, style="load") if shown.style == "biomass" else shown
