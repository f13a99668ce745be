"""A model, and the arrays that a caller shares with it."""

from pathlib import Path

import numpy as np
import xarray as xr

from edysgrid.bmi.grids import CELLS, DAYS, UniformGrid, grid_of_cells
from edysgrid.bmi.variables import DEPTH_TO_WATER, OUTPUTS, WEATHER
from edysgrid.edys.settings import EdysSettings
from edysgrid.edys.steering import Steering
from edysgrid.engine.state.months import MAX_DAYS, Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.stepping.order import StepOrder
from edysgrid.errors import InputError
from edysgrid.model import Model
from edysgrid.scenario import load


class CoupledModel:
    def __init__(self, path: str | Path) -> None:
        scenario = load(path)
        if not isinstance(scenario._settings, EdysSettings):
            raise InputError(f"{scenario.path}: this is a scenario of {scenario.model!r}, and the BMI is for EDYS.")
        if scenario._settings.groundwater.has_aquifer:
            raise InputError(
                f"{scenario.path}: through the BMI the caller sets the water table, and this scenario has an aquifer "
                "that does so. Remove groundwater.flow_model or [groundwater.aquifer], or step an edysgrid.Model."
            )
        self.steering = Steering(scenario._settings, scenario._simulation, scenario.path)
        simulation = scenario._simulation = self.steering.simulation
        scenario._order = StepOrder(scenario._steps, simulation.inputs, simulation.registry)
        self.model, self.months = Model(scenario), simulation.months
        self.times = np.cumsum([0.0, *(month.days for month in self.months)])
        cells, self._position_of_node = grid_of_cells(simulation.layout.domain)
        self._node_of_cell = np.argsort(self._position_of_node)[np.flatnonzero(simulation.layout.domain)]
        self.grids = {CELLS: cells, DAYS: UniformGrid.counted(MAX_DAYS, simulation.inputs.forcing.weather.gauges)}
        self.weather = {name: each for name, each in WEATHER.items() if each.element in self.steering.elements}
        self.values = {name: np.full(self.grids[DAYS].size, np.nan) for name in self.weather}
        self.values |= {name: np.full(cells.size, np.nan) for name in (DEPTH_TO_WATER, *OUTPUTS)}
        self.depth_is_set = np.zeros(cells.size, bool)
        self._refresh()

    @property
    def month(self) -> Month:
        """The next, or at the end the last."""
        return self.months[min(self.model.months_done, len(self.months) - 1)]

    def step(self) -> None:
        month, depth_m = self.month, self.values[DEPTH_TO_WATER][self._node_of_cell]
        if not np.isfinite(depth_m).all():
            raise InputError(f"{DEPTH_TO_WATER} is not a number in some cells of the domain. Give 1000 for none.")
        weather = {each.element: self._checked_weather(name, month) for name, each in self.weather.items()}
        self.steering.set_weather(month, weather)
        cells = np.flatnonzero(self.depth_is_set[self._node_of_cell] | (depth_m != self.steering.depth_in(month)))
        self.steering.set_depth(cells, depth_m[cells])
        self.model.step(1)
        self._refresh()

    def _checked_weather(self, name: str, month: Month) -> Floats:
        values, limits = self.values[name].reshape(MAX_DAYS, -1)[: month.days], self.weather[name]
        for day, gauge in np.argwhere(~((values >= limits.least) & (values <= limits.most))):
            raise InputError(
                f"{name} is {values[day, gauge]:g} on day {day + 1} of {month}. Give {limits.least:g} to "
                f"{limits.most:g} {limits.unit}."
            )
        return values

    def _refresh(self) -> None:
        """In place, for a caller may hold the arrays."""
        month, state, done = self.month, self.model.state, self.model.months_done
        weather = self.steering.weather_in(month)
        for name, each in self.weather.items():
            by_day = self.values[name].reshape(MAX_DAYS, -1)
            by_day[: month.days], by_day[month.days :] = weather[each.element], np.nan
        self.values[DEPTH_TO_WATER][self._node_of_cell] = self.steering.depth_in(month)
        outputs = xr.Dataset({name: each.of_state(state) for name, each in OUTPUTS.items()}).compute()
        for name, output in OUTPUTS.items():
            values = outputs[name].to_numpy().ravel()[self._position_of_node[self._node_of_cell]]
            self.values[name][self._node_of_cell] = values / (self.months[done - 1].days if output.is_rate else 1)
