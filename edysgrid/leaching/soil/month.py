"""A tile's month. Columns do not affect each other."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edysgrid.engine.state.layout import rows_and_columns
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Integers, Records, as_matrix
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.simulation import LoneColumns, Step
from edysgrid.errors import InputError
from edysgrid.leaching.soil.processes.stepping import run_month
from edysgrid.leaching.soil.processes.workspace import Workspace

_AMOUNTS = ("ponded_water", "ammonium", "nitrate", "surface_ammonium", "surface_nitrate", "unreleased_nitrogen")


@dataclass(frozen=True, eq=False)
class SoilProcesses(LoneColumns):
    materials: Records
    rules: Records
    plot_numbers: Integers
    scenario: Path

    def steps(self) -> dict[str, Step]:
        return {"soil": self.all_steps}

    def all_steps(self, tile: Tile, month: Month) -> None:
        """Columns that are alike to the last bit are worked out once."""
        rows, seen = as_matrix(tile.columns), dict[bytes, int]()
        firsts, alike = np.unique(
            [seen.setdefault(row.tobytes(), at) for at, row in enumerate(rows)], return_inverse=True
        )
        distinct = tile.columns.take(firsts)
        index, day = run_month(distinct, Workspace.zeros(1), self.materials, self.rules, month.days)
        if day:
            raise InputError(
                f"{self.scenario}: the water in {self._name(tile, firsts[index])} does not converge on "
                f"{month}-{day:02d}. Check its layers and that day's weather. A larger solver.step_error_mm or "
                "solver.max_steps_a_day may get it through."
            )
        rows[:] = as_matrix(distinct)[alike]

    def _name(self, tile: Tile, column: int) -> str:
        if len(tile.block.shape) == 1:
            return f"plot {self.plot_numbers[tile.first_cell(column)]}"
        return "the cell at row {}, column {}".format(*(each[column] + 1 for each in rows_and_columns(tile.block)))

    def check(self, tile: Tile) -> None:
        columns = tile.columns
        if not (
            np.isin(columns["material"], range(len(self.materials))).all() and (columns["node_thickness"] > 0).all()
        ):
            raise InputError("material and node_thickness cannot be changed. Change the scenario's layers instead.")
        material, content = columns["material"].astype(int), columns["soil_water"] / (10 * columns["node_thickness"])
        least, most = (self.materials[name][material] for name in ("theta_r", "theta_s"))
        if not np.all((content > least - 1e-9) & (content < most + 1e-4) & np.isfinite(columns["pressure_head"])):
            raise InputError("soil_water must lie between the residual and the saturated water content at every node.")
        for name in _AMOUNTS:
            if not np.all(columns[name] >= 0):
                raise InputError(f"{name} must be 0 or more in every column.")
