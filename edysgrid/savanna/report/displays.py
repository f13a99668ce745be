"""What the savanna model's graphs and maps show."""

import pandas as pd

from edysgrid.errors import InputError
from edysgrid.outputs.displays.bars import Bars
from edysgrid.outputs.displays.graph import Graph
from edysgrid.outputs.displays.graphs import INFLOWS, middles, water_bars, yearly
from edysgrid.outputs.displays.map import Map, Style
from edysgrid.outputs.displays.maps import When, summed
from edysgrid.outputs.displays.places import Place
from edysgrid.outputs.grids import saved
from edysgrid.outputs.stored_run import StoredRun
from edysgrid.outputs.tables import read_table

LEVEL_CM = 10
WATER_OUT = ("transpiration", "evaporation", "interception", "runoff", "drainage")
_STYLES: dict[str, Style] = {"soil_moisture": "level", "light": "light"}


def labels(run: StoredRun) -> dict[str, str]:
    names = zip(run.legend["species"], run.legend["facts"]["names"], strict=True)
    return {code: f"{code} {name}".strip() for code, name in names}


def peak(run: StoredRun) -> tuple[str, "pd.Series[float]"]:
    """The month of the last year in which there was most biomass, and each species' then."""
    table, column = read_table(run, "species"), run.shown("g m-2").column("aboveground_biomass")
    last = table[table["year"] == run.summarized_years[-1]]
    month = str(last.groupby("month")[column].sum().idxmax())
    return month, last[last["month"] == month].set_index("species")[column].rename(index=labels(run))


def peak_biomass(run: StoredRun) -> "pd.Series[float]":
    return peak(run)[1]


def biomass(place: Place, measure: str = "aboveground") -> Graph:
    if measure != "aboveground":
        raise InputError(f"{place.run.folder.path}: the savanna model has no measure {measure!r}. Give 'aboveground'.")
    run, shown = place.run, place.run.shown("g m-2")
    table = place.table("species").pivot(index="month", columns="species", values=shown.column("aboveground_biomass"))
    values, fires = table.rename(columns=labels(run)).set_axis(middles(table.index)), run.legend["facts"]["fires"]
    history = {"fire": middles(fires).tolist()} if fires else {}
    return Graph("Biomass above ground", shown.label, values, [], ranking=list(labels(run).values()), history=history)


def profile(run: StoredRun) -> Bars:
    table, shown, month = read_table(run, "levels"), run.shown("m-2"), peak(run)[0]
    levels = table[table["month"] == month].groupby("level").sum(numeric_only=True)[::-1]
    sunlit, every = (levels[shown.column(name)] for name in ("sunlit_segments", "segments"))
    values = pd.DataFrame({"sunlit": sunlit, "shaded": every - sunlit})
    values = values.rename(index=lambda level: f"{LEVEL_CM * (level - 1)} to {LEVEL_CM * level} cm")
    colours = {"sunlit": "#fec44f", "shaded": "#2a6134"}
    return Bars(f"The canopy in {month}", f"segments {shown.label}", values, colours)


def moisture(place: Place) -> Graph:
    table = place.table("water")
    values = pd.DataFrame({"": table["soil_moisture"].to_numpy()}, middles(table["month"]))
    return Graph("Soil moisture", "share of saturation", values, None, {"": INFLOWS["precipitation"]})


def yearly_water(place: Place) -> pd.DataFrame:
    water = yearly(place, "water", ["precipitation", *WATER_OUT[1:]], "mm")
    return water.join(yearly(place, "species", WATER_OUT[:1], "mm"))[["precipitation", *WATER_OUT]]


def water_budget(place: Place) -> Graph:
    return water_bars(place, yearly_water(place))


def variable_map(run: StoredRun, variable: str, time: When = None) -> Map:
    """Summed over species and levels, but for light, which is that at the ground."""
    array, title = saved(run.stored, variable), variable.replace("_", " ").capitalize()
    if variable == "light":
        array, title = array.isel(level=[0]), "Light at the ground"
    if time is None and run.scenario["output"]["every"] == "month" and array.attrs["units"] != "mm":
        time = peak(run)[0]
    return summed(
        run,
        array,
        time,
        title,
        _STYLES.get(variable, "flow" if array.attrs["units"] == "mm" else "biomass"),
    )
