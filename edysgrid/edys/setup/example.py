"""A small synthetic scenario: an alluvial fan that runs down to a meadow over shallow groundwater."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
from affine import Affine
from numpy.typing import NDArray

from edysgrid.edys.parameters.loading import PUBLISHED_SET, RANGELAND_SET
from edysgrid.engine.state.records import Floats
from edysgrid.inputs.example_files import write_files

ROWS, COLUMNS, CELL_M = 48, 72, 30.0
START, YEARS = 2001, 12
BANDS_PER_COMMUNITY = 3

# From the meadow up: soil, depth to water (m) in each band, and biomass (g/m2).
_COMMUNITIES = {
    "Alkali meadow": (139, (1.0, 1.5, 2.0), {"DISP": 140, "SPAI": 70, "JUBA": 20}),
    "Rabbitbrush meadow": (139, (2.5, 3.0, 4.0), {"CHNA": 45, "SPAI": 50, "DISP": 30, "ATTO": 20}),
    "Greasewood scrub": (72, (5.0, 6.5, 8.0), {"SAVE": 40, "ATTO": 25, "ATCO": 10}),
    "Sagebrush scrub": (22, (12.0, 20.0, 35.0), {"ARTR": 45, "EPNE": 10, "BRTE": 4}),
}
_DRAWDOWN_M = (0, 0, 0, 0, 1.0, 2.0, 3.0, 3.0, 2.0, 1.0, 0.5, 0)
_MONTHLY_RAIN_MM = np.array([30, 28, 20, 9, 8, 5, 8, 8, 8, 9, 14, 25])

_SCENARIO = """\
# Paths are relative to this file. The inputs beside it are synthetic: replace them with your own.
# Try:  edysgrid check scenario.toml
#       edysgrid run scenario.toml --out results
#       edysgrid report results

title = "Synthetic fan and meadow, pumped from 2005 to 2011"
start = {start}                     # runs begin on 1 January
years = {years}
parameters = "{parameters}"  # or "owens-valley-calibrated", "owens-valley", or a folder of tables
# resolution = "plot"            # one column for each plot type, and not for each cell: far faster
# spin_up_years = 10             # settle the soil under the first year's weather beforehand; 3 if not given

[landscape]
plots = "plots.tif"              # a plot number in each cell, 0 outside; or polygons; or no maps, to run plots alone
elevation = "elevation.tif"      # metres, on any grid
plot_table = "plots.csv"         # plot, and soil or sand_pct and clay_pct; any table may be CSV or xlsx
biomass = "biomass.csv"          # plot, species, and cover_pct or biomass_g_m2 (clippable; trees: above ground)
# only_units = [1, 2]            # units come from the plot table's `unit`, or a raster `management_units`
# pits = "keep"                  # let runoff stop and soak in at the bottom of hollows

[weather]
file = "weather.csv"             # date, precip_mm, tmin_c, tmax_c; or NOAA, Daymet, PRISM or NetCDF, as downloaded
precipitation_factor = 1.0       # 0.7 for a long drought
# units = "mm"                   # or "in", if the file does not say
# fill_gaps = "zero"             # or "mean"
# warming_c = 3.0                # moves the seasons, the snow and the demand for water

[groundwater]
depth = "depth_to_water.csv"     # plot, year, depth_m; or one number; or leave out for no water table
offset_m = 0.0                   # 2.0 lowers the water table by 2 m everywhere

# [groundwater.aquifer]          # with MODFLOW 6, the table answers plants and wells, and `depth` is its first day's
# conductivity_m_day = 0.5
# specific_yield = 0.15
# fixed_head = ["west", "east"]

[output]
every = "year"                   # or "month"
month = 7                        # stocks are saved at the end of this month; fluxes are yearly sums
# units = "english"              # of the tables and the report
# tables = "all"                 # also by soil layer and by day

# [[activity]]                   # as many as you like; units 1 to 4 run from the meadow up the fan
# type = "grazing"
# unit = 1
# animal = "cattle"
# head_per_ha = 0.25
# months = [11, 12, 1, 2, 3]
# max_utilization = 0.4
# unless = {{ variable = "forage", below = 30 }}  # takes the herd off while forage is short

# [[activity]]
# type = "prescribed_fire"       # or natural_fire, herbivory, seeding, planting, irrigation, fertilization,
# unit = 2                       # removal or trampling
# year = 2003
# month = 2
# every_years = 5

# [constants]                    # any constant of the model
# capillary_rise_mm_day = 2.0

# [species.blue_grama]           # a species of your own, made from a plant type
# like = "warm_grass"
# max_root_depth_mm = 900

# [overrides.species.DISP]       # any single value of the parameter set
# max_root_depth_mm = 2000
"""


def write_example(folder: Path, with_tables: bool = False) -> Path:
    return write_files(folder, _example_files(with_tables))


def _example_files(with_tables: bool) -> dict[str, bytes]:
    plots, biomass, depths = [], [], []
    for index, (community, (soil, bands, plants)) in enumerate(_COMMUNITIES.items()):
        for plot, depth in enumerate(bands, start=1 + index * BANDS_PER_COMMUNITY):
            name = f"Synthetic {plot}"
            plots.append({"plot": plot, "name": name, "community": community, "soil": soil, "unit": index + 1})
            biomass += [{"plot": plot, "species": code, "biomass_g_m2": mass} for code, mass in plants.items()]
            depths += [{"plot": plot, "year": START + n, "depth_m": depth + fall} for n, fall in enumerate(_DRAWDOWN_M)]
    tables: dict[str, Any] = {"plots": plots, "biomass": biomass, "depth_to_water": depths, "weather": _weather()}
    files = {
        f"{name}.csv": pd.DataFrame(rows).to_csv(index=False, lineterminator="\n").encode()
        for name, rows in tables.items()
    }
    elevation, plot_numbers = _landform(len(plots))
    files["elevation.tif"] = _geotiff(elevation.astype(np.float32), None)
    files["plots.tif"] = _geotiff(plot_numbers.astype(np.uint8), 0)
    if with_tables:
        for path in [*PUBLISHED_SET.iterdir(), *RANGELAND_SET.iterdir()]:
            files[f"parameters/{path.name}"] = path.read_bytes()
    parameters = "parameters" if with_tables else RANGELAND_SET.name
    return files | {"scenario.toml": _SCENARIO.format(start=START, years=YEARS, parameters=parameters).encode()}


def _landform(plots: int) -> tuple[Floats, Floats]:
    """A cone that spreads from the west edge, flattening as it goes, and cut by shallow washes."""
    north, east = np.mgrid[:ROWS, :COLUMNS] * CELL_M
    north -= ROWS * CELL_M / 2
    distance, bearing = np.hypot(east + 300, north), np.arctan2(north, east + 300)
    height = 260 * np.exp(-distance / 650)
    elevation = 1150 + height * (1 + 0.03 * np.cos(24 * bearing + 1.5 * np.sin(distance / 170))) - east / 2000
    up_fan = np.argsort(np.argsort(elevation, axis=None, kind="stable")).reshape(elevation.shape) / elevation.size
    return elevation.round(3), 1 + np.floor(up_fan * plots)


def _weather() -> pd.DataFrame:
    """Wet winters, a few summer storms, and some years much drier than others."""
    days = pd.date_range(f"{START}-01-01", f"{START + YEARS - 1}-12-31")
    # The legacy generator's stream is frozen, so the example is the same under any numpy.
    random = np.random.RandomState(7)
    wetness = random.lognormal(-0.06, 0.35, YEARS)[days.year - START]
    mean_storm_mm = 6.0
    probability = _MONTHLY_RAIN_MM[days.month - 1] * wetness / days.days_in_month / mean_storm_mm
    rain = (random.random_sample(len(days)) < probability) * random.gamma(0.7, mean_storm_mm / 0.7, len(days))
    mean_c = 14 - 11 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365) + random.normal(0, 2.5, len(days))
    columns = {"precip_mm": rain, "tmin_c": mean_c - 9, "tmax_c": mean_c + 9}
    return pd.DataFrame({"date": days.strftime("%Y-%m-%d")} | columns).round(1)


def _geotiff(values: NDArray[np.generic], nodata: float | None) -> bytes:
    grid = {"crs": "EPSG:32611", "transform": Affine(CELL_M, 0, 390_000, 0, -CELL_M, 4_090_000), "nodata": nodata}
    with rasterio.MemoryFile() as file:
        with file.open(driver="GTiff", height=ROWS, width=COLUMNS, count=1, dtype=values.dtype, **grid) as raster:
            raster.write(values, 1)
        return bytes(file.read())
