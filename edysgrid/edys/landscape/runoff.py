"""A month's runoff events, routed in order over a terrain that each of them changes (section 4.18)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edysgrid.edys.landscape.routing import LITTER_MASS, SOIL_MASS, Load, route_event, route_water
from edysgrid.edys.landscape.terrain import Drainage, Terrain
from edysgrid.engine.layout import Layout
from edysgrid.engine.records import Floats, Records
from edysgrid.engine.simulation import Transport


@dataclass(frozen=True, eq=False)
class Departures:
    """For each cell of a tile."""

    elevation_m: Floats
    surfaces: Records
    daily_runoff_mm: Floats
    daily_bare_ground: Floats


@dataclass(frozen=True, eq=False)
class Reshaping:
    surfaces: Records
    deposits: Records
    elevation_change_mm: Floats
    slope_degrees: Floats


@dataclass(frozen=True, eq=False)
class Arrivals:
    ponded_mm: Floats
    reshaping: Reshaping | None


class Runoff:
    def __init__(self, layout: Layout, terrain: Terrain, fill_pits: bool, constants: Records) -> None:
        self.layout, self.terrain, self.fill_pits, self.constants = layout, terrain, fill_pits, constants
        self._last_drainage: Drainage | None = None

    def exchange(self, departures: Sequence[Departures]) -> tuple[list[Arrivals | None], list[Transport]]:
        gather, scatter, cells = self.layout.gather, self.layout.scatter, self.layout.size
        peaks = np.max([tile.daily_runoff_mm.max(axis=0) for tile in departures], axis=0)
        if not peaks.any():
            return [None] * len(departures), []
        first_elevation = elevation = gather([tile.elevation_m for tile in departures])
        eroding = peaks > self.constants["eroding_runoff_mm"][0]
        surfaces = gather([tile.surfaces for tile in departures]) if eroding.any() else None
        loads = Load.zeros(cells + len(self.terrain.outlet_elevation_m) if eroding.any() else 0)
        shed, slight, at_rest = np.zeros(cells), np.zeros(cells), self.terrain.with_outlets(elevation) * 0.0
        change = np.zeros(cells)
        for day in np.flatnonzero(peaks):
            runoff = gather([tile.daily_runoff_mm[:, day] for tile in departures])
            shed += runoff
            if surfaces is None or not eroding[day]:
                slight += runoff
                continue
            bare_ground = gather([tile.daily_bare_ground[:, day] for tile in departures])
            at_rest += self._erode(elevation, runoff, bare_ground, surfaces, loads)
            change = loads["sediment_mm"][:cells] - _eroded_mm(surfaces).sum(axis=1)
            elevation = first_elevation + change / 1000
        if slight.any():
            drainage, water = self._drainage(elevation), np.pad(slight, (0, len(at_rest) - cells))
            route_water(self.terrain.neighbours, drainage.level_m, drainage.order, water)
            at_rest += water

        transport = [self._ledger("water", "m3", shed, at_rest)]
        reshapings: Sequence[Reshaping | None] = [None] * len(departures)
        if surfaces is not None:
            transport += self._solids(surfaces, loads)
            fields = (surfaces, loads[:cells], change, self.terrain.slope_degrees(elevation))
            reshapings = [Reshaping(*parts) for parts in zip(*map(scatter, fields), strict=True)]
        return [Arrivals(*parts) for parts in zip(scatter(at_rest[:cells]), reshapings, strict=True)], transport

    def _drainage(self, elevation: Floats) -> Drainage:
        drainage = self._last_drainage
        if drainage is None or not np.array_equal(drainage.elevation_m[: len(elevation)], elevation):
            drainage = self._last_drainage = Drainage.over(self.terrain, elevation, self.fill_pits)
        return drainage

    def _erode(self, elevation: Floats, runoff: Floats, bare: Floats, surfaces: Records, loads: Records) -> Floats:
        terrain, drainage = self.terrain, self._drainage(elevation)
        water = np.pad(runoff, (0, len(terrain.outlet_elevation_m)))
        route_event(
            terrain.neighbours,
            terrain.distances_m,
            drainage.elevation_m,
            drainage.level_m,
            drainage.order,
            water,
            bare,
            surfaces,
            loads,
            Load.zeros(1)[0],
            self.constants[0],
        )
        return water

    def _solids(self, surfaces: Records, loads: Records) -> list[Transport]:
        litter = surfaces["litter"] * (1 - surfaces["litter_left"][:, None])
        soil = (surfaces["soil"] * eroded_share(surfaces)[:, :, None]).sum(axis=1)
        in_litter, in_soil = len(LITTER_MASS), len(SOIL_MASS)
        return [
            self._ledger("sediment", "m3", _eroded_mm(surfaces), loads["sediment_mm"]),
            self._ledger("litter", "kg", litter[:, :in_litter], loads["litter"][:, :in_litter]),
            self._ledger("soil_organic_matter", "kg", soil[:, :in_soil], loads["soil"][:, :in_soil]),
            self._ledger(
                "nitrogen",
                "kg",
                np.hstack([litter[:, in_litter:], soil[:, in_soil:]]),
                np.hstack([loads["litter"][:, in_litter:], loads["soil"][:, in_soil:]]),
            ),
        ]

    def _ledger(self, material: str, unit: str, from_cells: Floats, on_nodes: Floats) -> Transport:
        """Depths (mm) become m3, and masses (g/m2) kg."""
        sides = (from_cells, on_nodes[: self.layout.size], on_nodes[self.layout.size :])
        return Transport(material, unit, *(float(side.sum()) * self.terrain.cell_area_m2 / 1000 for side in sides))


def _eroded_mm(surfaces: Records) -> Floats:
    return surfaces["thickness_mm"] - surfaces["thickness_left_mm"]


def eroded_share(surfaces: Records) -> Floats:
    thickness = surfaces["thickness_mm"]
    return _eroded_mm(surfaces) / np.where(thickness > 0, thickness, 1.0)
