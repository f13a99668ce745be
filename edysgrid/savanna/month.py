"""The order of a month: growth, the canopy and its shade, soil water, and fire (figure 1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edysgrid.engine.state.layout import Layout, rows_and_columns
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats, Records
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.steps import Answers, check, exchange, tile_step
from edysgrid.errors import InputError
from edysgrid.savanna.processes.canopy import Kernels, Neighbours, shine
from edysgrid.savanna.processes.growth import grown
from edysgrid.savanna.processes.water import Bucket, balance_water
from edysgrid.savanna.settings import Soil
from edysgrid.savanna.species import Species
from edysgrid.savanna.variables import QUADRAT_CM
from edysgrid.spatial.halos import halo_corner, with_halo


@dataclass(frozen=True, eq=False)
class SavannaInputs:
    species: Species
    kernels: Kernels
    soil: Soil
    shape: tuple[int, int]
    first_month: Month
    fires: dict[Month, float]
    """The share that is killed."""


def _canopies(tile: Tile) -> Records:
    """By quadrat and species."""
    return tile.populations.reshape(len(tile.columns), -1)


@tile_step(reads="plant_* soil_moisture", writes="plant_segments")
def growth(inputs: SavannaInputs, tile: Tile, month: Month) -> None:
    """Each plant gains and loses shoots by last month's soil moisture, and its segments grow upward."""
    segments = tile.columns["plant_segments"]
    quadrat, slot = np.nonzero(segments[:, :, 0] * (month >= inputs.first_month))
    own, moisture = (
        tile.columns["plant_species"][quadrat, slot].astype(np.int64),
        tile.columns["soil_moisture"][quadrat],
    )
    segments[quadrat, slot] = grown(segments[quadrat, slot], own, moisture, inputs.species, inputs.soil)


def _plants(inputs: SavannaInputs, tile: Tile, month: Month) -> tuple[Floats, ...]:
    return tuple(tile.columns[f"plant_{name}"].copy() for name in ("species", "east", "south", "segments"))


@dataclass(frozen=True, eq=False)
class _Halos:
    """Gives each tile the plants that can reach over its borders."""

    inputs: SavannaInputs
    layout: Layout

    def __call__(self, month: Month, offers: Sequence[tuple[Floats, ...]]) -> Answers:
        gathered = (self.layout.gather(parts) for parts in zip(*offers, strict=True))
        grids = [each.reshape(*self.layout.domain.shape, *each.shape[1:]) for each in gathered]
        reach, answers = self.inputs.kernels.halo, []
        for block in self.layout.blocks:
            *plants, segments = (with_halo(grid, block, reach) for grid in grids)
            species, east, south = (each.astype(np.int64) for each in plants)
            answers.append(Neighbours(species, east, south, segments, *halo_corner(block, reach)))
        return Answers(answers)


@exchange(
    offer=_plants,
    solver=_Halos,
    reads="plant_*",
    writes="light segments sunlit_segments leaf_area_index aboveground_biomass",
)
def shading(inputs: SavannaInputs, tile: Tile, month: Month, neighbours: Neighbours) -> None:
    """Spread the segments of every plant within reach over each quadrat, and find the light at each level."""
    canopies, traits = _canopies(tile), inputs.species.traits
    segments, sunlit = np.zeros((2, *canopies["segments"].shape))
    light, quadrats = np.zeros(tile.columns["light"].shape), np.column_stack(rows_and_columns(tile.block))
    shine(inputs.kernels, neighbours, inputs.kernels.halo, inputs.shape, quadrats, (segments, sunlit, light))
    tile.columns["light"], canopies["segments"], canopies["sunlit_segments"] = light, segments, sunlit
    canopies["leaf_area_index"] = segments.sum(axis=2) * traits["segment_area_cm2"] / QUADRAT_CM**2
    canopies["aboveground_biomass"] = segments.sum(axis=2) * traits["segment_biomass_g"]


@tile_step(
    reads="segments sunlit_segments light daily_precipitation",
    writes="soil_water soil_moisture precipitation interception runoff evaporation drainage *transpiration",
)
def soil_water(inputs: SavannaInputs, tile: Tile, month: Month) -> None:
    """Balance each quadrat's water day by day, against these demands (mm a day).

        transpiration = (sunlit segments * their rate + shaded segments * their rate) * segment area / quadrat area
        evaporation = evaporation_mm_day * the share of light that reaches level 1

    Level 1 does not transpire, and the species share the water by their demands. Equations 10 to 14 of the paper.
    """
    if month < inputs.first_month:
        return
    canopies, traits = _canopies(tile), inputs.species.traits
    sunlit, every = (canopies[name][:, :, 1:].sum(axis=2) for name in ("sunlit_segments", "segments"))
    rates = (
        sunlit * traits["sunlit_transpiration_mm_day"]
        + (every - sunlit).clip(min=0) * traits["shaded_transpiration_mm_day"]
    )
    most = rates * traits["segment_area_cm2"] / QUADRAT_CM**2
    demands = np.column_stack([inputs.soil.evaporation_mm_day * tile.columns["light"][:, 0], most.sum(axis=1)])
    balance_water(tile.columns, Bucket.of(inputs.soil), month.days, demands, transpired := np.zeros(len(most)))
    canopies["potential_transpiration"] = most * month.days
    canopies["transpiration"] = most / np.where(demands[:, 1:] > 0, demands[:, 1:], 1) * transpired[:, None]


@tile_step(reads="aboveground_biomass", writes="plant_segments biomass_burned")
def fire(inputs: SavannaInputs, tile: Tile, month: Month) -> None:
    """A fire that is due kills the same share of every plant's segments."""
    if share := inputs.fires.get(month):
        tile.columns["plant_segments"] *= 1 - share
        tile.populations["biomass_burned"] = share * tile.populations["aboveground_biomass"]


MONTH = (growth, shading, soil_water, fire)


@check(reads="plant_*")
def _plants_are_possible(inputs: SavannaInputs, tile: Tile) -> None:
    columns = tile.columns
    segments, own = columns["plant_segments"], columns["plant_species"]
    rows, across = (each[:, None] for each in rows_and_columns(tile.block))
    is_placed = (columns["plant_south"] // QUADRAT_CM == rows) & (columns["plant_east"] // QUADRAT_CM == across)
    if not (is_placed.all() and np.isin(own, range(len(inputs.species.codes))).all()):
        raise InputError("Plants cannot be moved, or change species. Change the table of plants instead.")
    is_reached = inputs.species.transitions.sum(axis=2)[own.astype(np.int64)] > 0
    is_possible = is_reached & (columns["plant_number"][..., None] > 0)
    if not np.all((segments == 0) | (is_possible & np.isfinite(segments) & (segments > 0) & (segments[..., :1] > 0))):
        raise InputError(
            "plant_segments must be 0 or more, and 0 in an empty slot, above a species' top, and on a plant with "
            "no shoots."
        )


@check()
def _moisture_is_possible(inputs: SavannaInputs, tile: Tile) -> None:
    columns, full = tile.columns, Bucket.of(inputs.soil).saturated
    if not all(
        np.all((share >= 0) & (share <= 1)) for share in (columns["soil_water"] / full, columns["soil_moisture"])
    ):
        raise InputError(f"soil_water must be from 0 to {full:g} mm, and soil_moisture from 0 to 1.")


@check()
def _has_every_species(inputs: SavannaInputs, tile: Tile) -> None:
    tile.admit(np.ones((len(tile.columns), len(inputs.species.codes)), bool))


CHECKS = (_plants_are_possible, _moisture_is_possible, _has_every_species)
