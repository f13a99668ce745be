"""A user's flow model, in the site's place."""

import functools
from pathlib import Path

from edysgrid.errors import InputError, suggest
from edysgrid.leaching.groundwater.aquifer import Aquifer
from edysgrid.leaching.groundwater.settings import Groundwater
from edysgrid.modflow.flow_model import FlowModel, open_copy

USUAL = {"recharge_share": 1.0, "bulk_density_g_cm3": [1.6], "ammonium_kd_l_kg": [0.4]}


def own_model(source: Path, keys: Groundwater, start: int, scenario: Path, notes: list[str]) -> Aquifer:
    model = FlowModel.read(source, keys, scenario)
    kinds = model.packages
    if "mvr" in kinds.values():
        raise InputError(
            f"{model.source}: nitrogen cannot be followed through the water mover. Give a model without MVR."
        )
    spring = [name.upper() for name in keys.spring or (name for name, kind in kinds.items() if kind == "drn")]
    boundaries = [
        name for name, kind in kinds.items() if kind in ("drn", "ghb", "riv", "chd", "wel", "sfr", "lak", "maw")
    ]
    for name in set(spring) - set(boundaries):
        raise InputError(
            f"{scenario}: groundwater.spring names {name!r}, which is no boundary of the model. "
            f"{suggest(name, boundaries)}"
        )
    if model.start_date and len(model.period_days) > 1 and not model.start_date.startswith(f"{start:04d}-01-01"):
        notes.append(f"The flow model's first day, {model.start_date}, is taken for 1 January {start}")
    if keys.recharge and "uzf" in kinds.values():
        notes.append("The flow model's UZF package is kept, so its infiltration is added to the recharge")
    units, periods = (model.length_m, model.time_days), (model.period_days, model.is_steady)
    opener = functools.partial(open_copy, model.source)
    return Aquifer(model.source.name, opener, model.grid, *units, *periods, spring, [], USUAL, digest=model.digest)
