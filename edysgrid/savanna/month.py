"""The order of a tile's month: growth, the canopy and its shade, soil water, and fire (figure 1)."""

from dataclasses import dataclass

import numpy as np

from edysgrid.engine.state.layout import rows_and_columns
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Records
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.simulation import Step
from edysgrid.errors import InputError
from edysgrid.savanna.processes.canopy import Kernels, Neighbours, shine
from edysgrid.savanna.processes.growth import grown
from edysgrid.savanna.processes.water import Bucket, balance_water
from edysgrid.savanna.settings import Soil
from edysgrid.savanna.species import Species
from edysgrid.savanna.variables import QUADRAT_CM


@dataclass(frozen=True, eq=False)
class SavannaProcesses:
    species: Species
    kernels: Kernels
    soil: Soil
    shape: tuple[int, int]
    first_month: Month
    fires: dict[Month, float]
    """The share that is killed."""

    def steps(self) -> dict[str, Step]:
        return {"growth": self.all_steps}

    def closing_steps(self) -> dict[str, Step]:
        return {"water": self._use_water, "fire": self._burn}

    def _canopies(self, tile: Tile) -> Records:
        """By quadrat and species."""
        return tile.populations.reshape(len(tile.columns), -1)

    def all_steps(self, tile: Tile, month: Month) -> None:
        segments = tile.columns["plant_segments"]
        quadrat, slot = np.nonzero(segments[:, :, 0] * (month >= self.first_month))
        own, moisture = (
            tile.columns["plant_species"][quadrat, slot].astype(np.int64),
            tile.columns["soil_moisture"][quadrat],
        )
        segments[quadrat, slot] = grown(segments[quadrat, slot], own, moisture, self.species, self.soil)

    def departures(self, tile: Tile, month: Month) -> tuple[Floats, ...]:
        return tuple(tile.columns[f"plant_{name}"].copy() for name in ("species", "east", "south", "segments"))

    def receive(self, tile: Tile, month: Month, arrivals: Neighbours) -> None:
        canopies, traits = self._canopies(tile), self.species.traits
        segments, sunlit = np.zeros((2, *canopies["segments"].shape))
        light, quadrats = np.zeros(tile.columns["light"].shape), np.column_stack(rows_and_columns(tile.block))
        shine(self.kernels, arrivals, self.kernels.halo, self.shape, quadrats, (segments, sunlit, light))
        tile.columns["light"], canopies["segments"], canopies["sunlit_segments"] = light, segments, sunlit
        canopies["leaf_area_index"] = segments.sum(axis=2) * traits["segment_area_cm2"] / QUADRAT_CM**2
        canopies["aboveground_biomass"] = segments.sum(axis=2) * traits["segment_biomass_g"]

    def _use_water(self, tile: Tile, month: Month) -> None:
        """Equations 10 to 14. Level 1 does not transpire."""
        if month < self.first_month:
            return
        canopies, traits = self._canopies(tile), self.species.traits
        sunlit, every = (canopies[name][:, :, 1:].sum(axis=2) for name in ("sunlit_segments", "segments"))
        rates = (
            sunlit * traits["sunlit_transpiration_mm_day"]
            + (every - sunlit).clip(min=0) * traits["shaded_transpiration_mm_day"]
        )
        most = rates * traits["segment_area_cm2"] / QUADRAT_CM**2
        demands = np.column_stack([self.soil.evaporation_mm_day * tile.columns["light"][:, 0], most.sum(axis=1)])
        balance_water(tile.columns, Bucket.of(self.soil), month.days, demands, transpired := np.zeros(len(most)))
        canopies["potential_transpiration"] = most * month.days
        canopies["transpiration"] = most / np.where(demands[:, 1:] > 0, demands[:, 1:], 1) * transpired[:, None]

    def _burn(self, tile: Tile, month: Month) -> None:
        if share := self.fires.get(month):
            tile.columns["plant_segments"] *= 1 - share
            tile.populations["biomass_burned"] = share * tile.populations["aboveground_biomass"]

    def check(self, tile: Tile) -> None:
        columns, full = tile.columns, Bucket.of(self.soil).saturated
        segments, own = columns["plant_segments"], columns["plant_species"]
        rows, across = (each[:, None] for each in rows_and_columns(tile.block))
        is_placed = (columns["plant_south"] // QUADRAT_CM == rows) & (columns["plant_east"] // QUADRAT_CM == across)
        if not (is_placed.all() and np.isin(own, range(len(self.species.codes))).all()):
            raise InputError("Plants cannot be moved, or change species. Change the table of plants instead.")
        is_reached = self.species.transitions.sum(axis=2)[own.astype(np.int64)] > 0
        is_possible = is_reached & (columns["plant_number"][..., None] > 0)
        if not np.all(
            (segments == 0) | (is_possible & np.isfinite(segments) & (segments > 0) & (segments[..., :1] > 0))
        ):
            raise InputError(
                "plant_segments must be 0 or more, and 0 in an empty slot, above a species' top, and on a plant with "
                "no shoots."
            )
        if not all(
            np.all((share >= 0) & (share <= 1)) for share in (columns["soil_water"] / full, columns["soil_moisture"])
        ):
            raise InputError(f"soil_water must be from 0 to {full:g} mm, and soil_moisture from 0 to 1.")
        tile.admit(np.ones((len(columns), len(self.species.codes)), bool))
