"""What is known of a user's flow model once flopy has read it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from rasterio.crs import CRS

from edysgrid.engine.scratch import scratch_folder
from edysgrid.engine.state.records import Floats
from edysgrid.errors import InputError
from edysgrid.measures import FOOT_M
from edysgrid.modflow.grid import Grid
from edysgrid.modflow.model_files import NAME_FILE, WorkingCopy
from edysgrid.modflow.program import flopy

_UNITS = {
    "length_units": {"feet": FOOT_M, "meters": 1.0, "centimeters": 0.01},
    "time_units": {"seconds": 1 / 86_400, "minutes": 1 / 1440, "hours": 1 / 24, "days": 1.0, "years": 365.25},
}


class Keys(Protocol):
    """Those of a scenario's `[groundwater]` that say what a flow model may not."""

    @property
    def crs(self) -> str | None: ...

    @property
    def length_units(self) -> str | None: ...

    @property
    def time_units(self) -> str | None: ...


@dataclass(frozen=True, eq=False)
class FlowModel:
    source: Path
    grid: Grid
    length_m: float
    time_days: float
    """These two are its units."""
    period_days: Floats
    is_steady: NDArray[np.bool_]
    step_ends: Floats
    """Of the time steps within its periods, in days from its start."""
    start_date: str
    packages: dict[str, str]
    """The type of each, by flopy's name for it in capitals."""
    digest: str

    @classmethod
    def read(cls, source: Path, keys: Keys, scenario: Path) -> "FlowModel":
        source = source.parent if source.name.casefold() == NAME_FILE else source
        crs = CRS.from_user_input(keys.crs) if keys.crs else None
        if crs and not crs.is_projected:
            raise InputError(
                f"{scenario}: groundwater.crs is in degrees, and no MODFLOW grid is. Give the model's own."
            )
        with scratch_folder() as folder, flopy():
            copy = WorkingCopy(source, folder)
            simulation = _load(copy)
            flow, periods = simulation.get_model(), simulation.tdis.perioddata.get_data()
            kinds = {package.package_name.upper(): package.package_type for package in flow.packagelist}
            if not {"dis", "disv"} & set(kinds.values()):
                raise InputError(f"{source}: recharge needs a grid with layers. Give a model that has DIS or DISV.")
            length_m = _unit(flow.dis.length_units.get_data(), "length_units", keys, scenario)
            time_days = _unit(simulation.tdis.time_units.get_data(), "time_units", keys, scenario)
            grid, is_steady = Grid.of(flow, length_m, crs), _steadiness(flow, folder, len(periods))
        times = (periods["perlen"].astype(float) * time_days, is_steady, _step_ends(periods) * time_days)
        return cls(source, grid, length_m, time_days, *times, copy.start_date, kinds, copy.digest)


def open_copy(source: Path, folder: Path) -> Any:
    """flopy's simulation, which writes in that folder and nowhere else."""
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


def _unit(stated: str | None, key: str, keys: Keys, scenario: Path) -> float:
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


def _step_ends(periods: Any) -> Floats:
    """Each step is `tsmult` times as long as the one before."""
    ends, start = list[float](), 0.0
    for length, count, growth in zip(periods["perlen"], periods["nstp"], periods["tsmult"], strict=True):
        steps = float(growth) ** (np.arange(count) - (count if growth > 1 else 0.0))
        ends += list(start + length * steps.cumsum()[:-1] / steps.sum())
        start += length
    return np.array(ends)
