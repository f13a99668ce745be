"""Tables with rows for every cell, whose text the tiles write."""

import functools
from typing import Any, Protocol

from edysgrid.engine.state.tiles import Tile

Lines = list[tuple[int, bytes]]
"""Stretches of text, each with its place in the order: as a rule, the number of its first cell."""


class CellLogs(Protocol):
    """It travels to the workers."""

    @property
    def headers(self) -> dict[str, str]:
        """By the name of each log that is kept."""

    def due(self, year: int) -> list[str]:
        """The year before the first stands for the state at the start."""

    def lines(self, name: str, year: int, tile: Tile) -> Lines: ...


def job_for(logs: CellLogs, name: str, year: int) -> "functools.partial[Lines]":
    return functools.partial(_lines, logs, name, year)


def _lines(logs: CellLogs, name: str, year: int, common: Any, tile: Tile) -> Lines:
    return logs.lines(name, year, tile)
