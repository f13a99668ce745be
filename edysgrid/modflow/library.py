"""MODFLOW's library, stepping one flow model. All is in that model's own units.

It is loaded only in a process of its own, which `session.py` starts.
"""

import os
import pickle
import shutil
import signal
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

RECHARGE, UPTAKE, WELLS = "EDYS_RECHARGE", "EDYS_UPTAKE", "EDYS_WELLS"
STORAGE = "sto"
DRY = 1e29
"""MODFLOW gives a cell that it has taken out a head beyond this, up or down."""
_RATES = {"rch": "RECHARGE", "evt": "RATE", "wel": "Q", "drn": "COND"}
# What packages carry from step to step, outside the solution.
_KEPT = {"lak": "XNEWPAK", "maw": "XSTO"}
_BOUNDARIES = (*_RATES, "chd", "ghb", "riv", "sfr", "lak", "maw")

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Stresses:
    rates: dict[str, Floats]
    """For each of our packages, the volume in a unit of time at each of its entries."""
    share_left: Floats
    """For each stack, the share of the model's own recharge and evapotranspiration that stays."""
    stopped: frozenset[str] = frozenset()
    """The model's own packages of wells or drains that take nothing."""


@dataclass(frozen=True, eq=False)
class Flows:
    """Volumes over some time steps."""

    gained: dict[str, float]
    lost: dict[str, float]
    """By package. What goes into storage is lost to the flow."""
    by_entry: dict[str, Floats]
    """The gain at each entry of our own packages."""
    wanted: dict[str, float]
    """What each package of wells was to gain."""
    drained: Floats
    """What drains took from each stack."""


class Library:
    def __init__(self, path: str, model: str, packages: dict[str, str], shape: tuple[int, int]) -> None:
        """`packages` has the type of each by its name, and `shape` the layers and stacks."""
        from modflowapi import ModflowApi

        self._api, self._model, self._packages, self._shape = ModflowApi(path), model, packages, shape
        self._api.initialize()
        # The model's own arrays go on past its cells, to its multi-aquifer wells.
        count = self._of("DIS/NODES")[0]
        self._cells = self._of("DIS/NODEUSER") - 1 if count < shape[0] * shape[1] else np.arange(count)

    def _of(self, address: str) -> Any:
        return self._api.get_value_ptr(f"{self._model}/{address}")

    def _unknowns(self) -> list[Floats]:
        own = (self._of(f"{name}/{_KEPT[kind]}") for name, kind in self._packages.items() if kind in _KEPT)
        return [self._api.get_value_ptr("SLN_1/X"), *own]

    def _in_grid(self, values: Any, elsewhere: float) -> Floats:
        whole = np.full(self._shape[0] * self._shape[1], elsewhere)
        whole[self._cells] = values[: len(self._cells)]
        return whole.reshape(self._shape)

    def state(self) -> Floats:
        """The head of every cell by layer and stack, and then the levels in multi-aquifer wells and lakes."""
        return np.append(self._in_grid(self._of("X"), 10 * DRY), np.concatenate(self._unknowns())[len(self._cells) :])

    def restore(self, state: Floats) -> None:
        values = np.append(state[self._cells], state[self._shape[0] * self._shape[1] :])
        for array in self._unknowns():
            array[:], values = values[: len(array)], values[len(array) :]
        status, is_dry = self._of("IBOUND"), np.abs(self._of("X")) > DRY
        status[(status > 0) & is_dry], status[(status == 0) & ~is_dry] = 0, 1

    def status(self) -> Floats:
        """By layer and stack: 0 where a cell is out, 1 where its head is free, and else where a boundary sets it."""
        return self._in_grid(self._of("IBOUND"), 0.0)

    def skip(self, steps: int) -> None:
        """Read their input, and solve nothing."""
        for _ in range(steps):
            self._api.prepare_time_step(0.0)
            # Conductivities that vary in time take effect only here.
            self._api.prepare_solve(1)
            self._api.finalize_time_step()

    def advance(self, lengths: Floats, stresses: Stresses) -> Flows | None:
        """Solve some steps. None if one does not converge."""
        flows = Flows({}, {}, {}, {}, np.zeros(self._shape[1]))
        for length in lengths:
            self._api.prepare_time_step(0.0)
            self._api.prepare_solve(1)
            # Only now, for a period's input and any time series have been read over the arrays.
            own = self._lay_on(stresses)
            if not any(self._api.solve(1) for _ in range(self._api.get_value_ptr("SLN_1/MXITER")[0])):
                return None
            self._api.finalize_solve(1)
            for name, rates in own.items():
                self._rates(name)[:] = rates
            self._count(flows, length)
            self._api.finalize_time_step()
        return flows

    def _entries(self, name: str, variable: str) -> Any:
        return self._of(f"{name}/{variable}")[: self._of(f"{name}/NBOUND")[0]]

    def _rates(self, name: str) -> Floats:
        return self._entries(name, _RATES[self._packages[name]])

    def _stacks(self, name: str) -> Any:
        return self._cells[self._entries(name, "NODELIST") - 1] % self._shape[1]

    def _lay_on(self, stresses: Stresses) -> dict[str, Floats]:
        """Returns the model's own rates, which later periods may go on using."""
        own = {}
        for name, kind in self._packages.items():
            if kind not in _RATES:
                continue
            rates, nodes = self._rates(name), self._entries(name, "NODELIST") - 1
            if name in stresses.rates:
                rates[:] = stresses.rates[name] / (1.0 if kind == "wel" else self._of("DIS/AREA")[nodes])
                continue
            own[name] = rates.copy()
            if kind in ("rch", "evt"):
                rates *= stresses.share_left[self._stacks(name)]
            elif name in stresses.stopped:
                rates[:] = 0.0
        return own

    def _count(self, flows: Flows, length: float) -> None:
        for name, kind in self._packages.items():
            if kind in _BOUNDARIES:
                moved = self._entries(name, "SIMTOMVR") if self._of(f"{name}/IMOVER")[0] == 1 else 0.0
                volumes = (self._entries(name, "SIMVALS") + moved) * length
            elif kind == STORAGE:
                volumes = (self._of("STO/STRGSS") + self._of("STO/STRGSY")) * length
            else:
                continue
            flows.gained[name] = flows.gained.get(name, 0.0) + volumes.clip(min=0).sum()
            flows.lost[name] = flows.lost.get(name, 0.0) - volumes.clip(max=0).sum()
            if name in (RECHARGE, UPTAKE, WELLS):
                flows.by_entry[name] = flows.by_entry.get(name, 0.0) + volumes
            if kind == "drn":
                np.subtract.at(flows.drained, self._stacks(name), volumes)
            if kind == "wel":
                flows.wanted[name] = flows.wanted.get(name, 0.0) + self._wanted(name) * length

    def _wanted(self, name: str) -> float:
        column = self._of(f"{name}/IAUXMULTCOL")[0]
        return (self._rates(name) * (self._entries(name, "AUXVAR_IDM")[:, column - 1] if column else 1.0)).sum()

    def finish(self) -> None:
        """So that its files are written out whole."""
        self._api.finalize()


def serve() -> None:
    """Answer calls from the standard input until that is closed, however the caller ends. Then clear up."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    calls, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    # MODFLOW prints to the standard output.
    os.dup2(2, 1)
    arguments, scratch = pickle.load(calls)
    library = Library(*arguments)
    try:
        while True:
            method, arguments = pickle.load(calls)
            pickle.dump(getattr(library, method)(*arguments), answers)
            answers.flush()
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        library.finish()
        if scratch:
            os.chdir(scratch.parent)
            shutil.rmtree(scratch, ignore_errors=True)
