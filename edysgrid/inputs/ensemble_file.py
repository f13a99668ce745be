"""An ensemble's file: what to vary, as `run_ensemble` takes it."""

from typing import Any

from pydantic import Field

from edysgrid.inputs.settings import Section, Whole

Keys = dict[str, Any]


class EnsembleKeys(Section):
    seeds: list[Whole] | None = Field(default=None, description="Each in turn.")
    settings: dict[str, Keys] | None = Field(default=None, description="By name, the keys to override.")
    plans: dict[str, list[Keys]] | None = Field(default=None, description="By name, a list of activities.")
