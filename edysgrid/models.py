"""What sets each model apart, for the code that serves them all."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ModelKind:
    package: str
    """Its `example` module writes a scenario and, but for EDYS, its `simulation` module prepares one."""
    source: str
    plan_key: str
    """The list of sections that an ensemble's plans replace."""
    has_patches: bool = False
    """Whether a run on a grid has tables of the patches of each kind of cell."""
    sums_as_it_runs: bool = False
    """Whether `output.by` is fixed once a run has begun."""
    step: str = "month"
    """How often its budgets are checked."""


MODELS = {
    "edys": ModelKind("edys", "EDYS (Coldren, McLendon and Childress 2011)", "activity", has_patches=True),
    "irrigation": ModelKind(
        "irrigation", "the Irrigation Water Demand Model (Fretwell 2009)", "change", sums_as_it_runs=True
    ),
    "forest-carbon": ModelKind(
        "forest", "Forest Carbon Succession (Dymond, Beukema and Scheller 2021)", "event", step="year"
    ),
    "leaching": ModelKind("leaching", "a study of nitrogen leaching (Drummond Carpenter 2021)", "activity"),
    "savanna": ModelKind("savanna", "the savanna model of 2012 that extends Segarra et al. (2009)", "fire"),
}


def stage_of(keys: Mapping[str, Any]) -> str:
    """A stored scenario's model or, of the leaching model's two stages, `soil` or `groundwater`."""
    model = keys.get("model", "edys")
    if model != "leaching":
        return model
    return "groundwater" if "groundwater" in keys else "soil"
