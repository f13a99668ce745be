"""Meadows on flow models that stand for a user's own."""

import numpy as np
import pandas as pd
from affine import Affine

import edysgrid
from edysgrid.modflow.program import flopy
from tests.scenarios import MEADOW, write_raster, write_scenario

WEST, SOUTH, GROUND_M = 400_000.0, 4_000_000.0, 1200.0
FOOT = 0.3048
BARE = {"DISP": 0}


def write_land(folder, cells=(6, 6), size_m=100.0, plants=MEADOW, elevation=None, units=None, **keys):
    """Its south-west corner is at `WEST` and `SOUTH`."""
    path = write_scenario(folder, {1: (139, plants)}, grid=np.ones(cells), elevation=elevation, units=units, **keys)
    place = Affine(size_m, 0, WEST, 0, -size_m, SOUTH + size_m * cells[0])
    for name, values in (("plots", np.ones(cells, np.int16)), ("elevation", elevation), ("units", units)):
        if values is not None:
            write_raster(folder / f"{name}.tif", values, place)
    return path


def write_model(
    folder,
    add=None,
    *,
    shape=(6, 6),
    size=100.0,
    head=GROUND_M - 2,
    periods=((366.0, 1, 1.0),),
    steady=(),
    specific_yield=0.15,
    k=10.0,
    convertible=True,
    newton=True,
    time_units="days",
    start=None,
    solver=None,
    npf=None,
    **dis,
):
    """By default it is a closed box, just under `write_land`'s. `add` gives it more packages."""
    with flopy() as package:
        mf6 = package.mf6
        simulation = mf6.MFSimulation(sim_ws=folder / "model", verbosity_level=0)
        simulation.simulation_data.float_precision, simulation.simulation_data.float_characters = 15, 23
        times = {"nper": len(periods), "perioddata": list(periods), "start_date_time": start}
        mf6.ModflowTdis(simulation, time_units=time_units, **times)
        closure = {"outer_dvclose": 1e-8, "inner_dvclose": 1e-10, "outer_maximum": 200, "inner_maximum": 300}
        mf6.ModflowIms(simulation, linear_acceleration="bicgstab", **closure | (solver or {}))
        flow = mf6.ModflowGwf(simulation, modelname="valley", newtonoptions="NEWTON" if newton else None)
        dis = {"top": GROUND_M, "botm": GROUND_M - 50, "xorigin": WEST, "yorigin": SOUTH} | dis
        dis = {"length_units": "meters", "nlay": np.size(dis["botm"]) if np.ndim(dis["botm"]) < 2 else 1} | dis
        if "cell2d" in dis:
            mf6.ModflowGwfdisv(flow, **dis)
        else:
            mf6.ModflowGwfdis(flow, nrow=shape[0], ncol=shape[1], **{"delr": size, "delc": size} | dis)
        mf6.ModflowGwfic(flow, strt=head)
        mf6.ModflowGwfnpf(flow, icelltype=int(convertible), k=k, **npf or {})
        kinds = {"steady_state": dict.fromkeys(steady, True)}
        kinds["transient"] = {period: True for period in range(len(periods)) if period not in steady}
        storage = {"iconvert": 1, "sy": specific_yield, "ss": 0.0}
        storage = storage if convertible else {"iconvert": 0, "ss": specific_yield, "storagecoefficient": True}
        mf6.ModflowGwfsto(flow, **storage, **kinds)
        if add:
            add(mf6, flow)
        mf6.ModflowGwfoc(flow, head_filerecord="own.hds", saverecord=[("HEAD", "ALL")])
        simulation.write_simulation(silent=True)
    return folder / "model"


def river(head=GROUND_M - 2, conductance=2000.0):
    """Along the first column."""

    def add(mf6, flow):
        cells = [((flow.modelgrid.nlay - 1, row, 0), head, conductance) for row in range(flow.modelgrid.nrow)]
        mf6.ModflowGwfghb(flow, stress_period_data=cells)

    return add


def well(rate, east_m=350.0, north_m=250.0, **keys):
    return {"name": "W1", "x": WEST + east_m, "y": SOUTH + north_m, "pumping_m3_day": rate} | keys


def load(path, **groundwater):
    """Saved monthly. Keys with capitals are the scenario's own."""
    own = {key.lower(): groundwater.pop(key) for key in list(groundwater) if key.isupper()}
    model = {} if "aquifer" in groundwater else {"flow_model": "model"}
    variables = ["water_table_depth", "drainage", "groundwater_uptake", "cover", "water_residual"]
    output = {"every": "month", "variables": variables}
    return edysgrid.load(path, groundwater=model | groundwater, **{"output": output} | own)


def run(path, out="run", **keys):
    """The results, and the table `aquifer`."""
    results = edysgrid.run(load(path, **keys), path.parent / out, threads=1, progress=False).load()
    return results, edysgrid.open_table(path.parent / out, "aquifer")


def modflows_budget(kept_in):
    """From the file that MODFLOW itself wrote: each term's volume by month, for a run that starts in 2000."""
    (path,) = kept_in.glob("*/budget.csv")
    rates = pd.read_csv(path)
    lengths = np.diff(rates["time"], prepend=0)
    middles = pd.Timestamp("2000-01-01") + pd.to_timedelta(rates["time"] - lengths / 2, "D")
    return rates.filter(regex=r"_(IN|OUT)$").mul(lengths, axis=0).groupby(middles.dt.to_period("M")).sum()


def zigzags(series, least):
    """How often a series turns in three months running, with every move more than `least`."""
    moves = np.diff(np.asarray(series), axis=0)
    turns = (moves[1:] * moves[:-1] < 0) & (np.minimum(abs(moves[1:]), abs(moves[:-1])) > least)
    return int((turns[2:] & turns[1:-1] & turns[:-2]).sum())
