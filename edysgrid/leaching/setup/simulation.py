"""A leaching scenario is of the soil or, if it has a section `groundwater`, of the aquifer beneath."""

from pathlib import Path
from typing import Any

from edysgrid.engine.stepping.simulation import Simulation
from edysgrid.errors import InputError
from edysgrid.inputs.scenario_file import checked
from edysgrid.inputs.settings import Settings
from edysgrid.leaching.groundwater.settings import AquiferSettings
from edysgrid.leaching.groundwater.simulation import prepare_aquifer
from edysgrid.leaching.soil.settings import SoilSettings
from edysgrid.leaching.soil.setup.simulation import prepare_soil


def prepare(keys: dict[str, Any], scenario: Path) -> tuple[Settings, Simulation]:
    if "groundwater" not in keys:
        soil = checked(keys, SoilSettings, scenario)
        return soil, prepare_soil(soil, scenario)
    if "layer" in keys:
        raise InputError(
            f"{scenario}: the soil and the groundwater are run in turn. Move [groundwater] to a scenario of its own, "
            "and give it the soil's run as groundwater.recharge."
        )
    aquifer = checked(keys, AquiferSettings, scenario)
    return aquifer, prepare_aquifer(aquifer, scenario)
