"""A user's flow model, in the site's place."""

import functools
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rasterio.crs import CRS

from edysgrid.engine.scratch import scratch_folder
from edysgrid.errors import InputError, suggest
from edysgrid.leaching.groundwater.aquifer import Aquifer, Grid
from edysgrid.leaching.groundwater.model_files import NAME_FILE, WorkingCopy
from edysgrid.leaching.groundwater.program import flopy
from edysgrid.leaching.groundwater.settings import Groundwater
from edysgrid.measures import FOOT_M

USUAL = {"recharge_share": 1.0, "bulk_density_g_cm3": [1.6], "ammonium_kd_l_kg": [0.4]}
_UNITS = {
    "length_units": {"feet": FOOT_M, "meters": 1.0, "centimeters": 0.01},
    "time_units": {"seconds": 1 / 86_400, "minutes": 1 / 1440, "hours": 1 / 24, "days": 1.0, "years": 365.25},
}


def own_model(source: Path, keys: Groundwater, start: int, scenario: Path, notes: list[str]) -> Aquifer:
    source = source.parent if source.name.casefold() == NAME_FILE else source
    crs = CRS.from_user_input(keys.crs) if keys.crs else None
    if crs and not crs.is_projected:
        raise InputError(f"{scenario}: groundwater.crs is in degrees, and no MODFLOW grid is. Give the model's own.")
    with scratch_folder() as folder, flopy():
        copy = WorkingCopy(source, folder)
        simulation = _load(copy)
        flow, lengths = simulation.get_model(), simulation.tdis.perioddata.get_data()["perlen"].astype(float)
        kinds = {package.package_name.upper(): package.package_type for package in flow.packagelist}
        if not {"dis", "disv"} & set(kinds.values()):
            raise InputError(f"{source}: recharge needs a grid with layers. Give a model that has DIS or DISV.")
        if "mvr" in kinds.values():
            raise InputError(
                f"{source}: nitrogen cannot be followed through the water mover. Give a model without MVR."
            )
        length_m = _unit(flow.dis.length_units.get_data(), "length_units", keys, scenario)
        time_days = _unit(simulation.tdis.time_units.get_data(), "time_units", keys, scenario)
        grid, is_steady = Grid.of(flow, length_m, crs), _steadiness(flow, folder, len(lengths))
    spring = [name.upper() for name in keys.spring or (name for name, kind in kinds.items() if kind == "drn")]
    boundaries = [
        name for name, kind in kinds.items() if kind in ("drn", "ghb", "riv", "chd", "wel", "sfr", "lak", "maw")
    ]
    for name in set(spring) - set(boundaries):
        raise InputError(
            f"{scenario}: groundwater.spring names {name!r}, which is no boundary of the model. "
            f"{suggest(name, boundaries)}"
        )
    if copy.start_date and len(lengths) > 1 and not copy.start_date.startswith(f"{start:04d}-01-01"):
        notes.append(f"The flow model's first day, {copy.start_date}, is taken for 1 January {start}")
    if keys.recharge and "uzf" in kinds.values():
        notes.append("The flow model's UZF package is kept, so its infiltration is added to the recharge")
    periods = (lengths * time_days, is_steady)
    opener = functools.partial(_open_in, source)
    return Aquifer(source.name, opener, grid, length_m, time_days, *periods, spring, [], USUAL, digest=copy.digest)


def _open_in(source: Path, folder: Path) -> Any:
    return _load(WorkingCopy(source, folder))


def _load(copy: WorkingCopy) -> Any:
    with flopy() as package:
        try:
            simulation = package.mf6.MFSimulation.load(sim_ws=copy.folder, verbosity_level=0)
            simulation.set_all_data_internal()
        # flopy has errors of many kinds.
        except Exception as error:
            said = copy.in_own_names(" ".join(str(error).split()))[:500]
            raise InputError(
                f"{copy.source}: flopy cannot read this model ({said}). Check that MODFLOW 6 runs it."
            ) from error
    return simulation


def _unit(stated: str | None, key: str, keys: Groundwater, scenario: Path) -> float:
    given, stated = getattr(keys, key), (stated or "").casefold()
    if given and stated in _UNITS[key] and given != stated:
        raise InputError(f"{scenario}: groundwater.{key} is {given}, and the flow model says {stated}. Remove the key.")
    if (given or stated) not in _UNITS[key]:
        raise InputError(f"{scenario}: the flow model states no {key}. Set groundwater.{key}.")
    return _UNITS[key][given or stated]


def _steadiness(flow: Any, folder: Path, periods: int) -> NDArray[np.bool_]:
    storage = flow.get_package("sto")
    is_steady = np.full(periods, storage is None)
    text = (folder / storage.filename).read_text("latin-1") if storage else ""
    for period, kind in re.findall(r"(?im)^\s*begin\s+period\s+(\d+).*\s+(steady|transient)", text):
        is_steady[int(period) - 1 :] = kind.casefold() == "steady"
    return is_steady
