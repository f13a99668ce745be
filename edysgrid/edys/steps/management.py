"""What managers take from the land, and bring to it, at the end of a month."""

from edysgrid.edys.inputs import EdysInputs
from edysgrid.edys.management.activities import Fertilization, Planting, Removal, Seeding, Trampling
from edysgrid.edys.management.additions import fertilize, introduce
from edysgrid.edys.management.clearing import clear
from edysgrid.edys.variables import CAP, COVER_TRAITS, DEATH
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.tiles import Tile
from edysgrid.engine.stepping.steps import tile_step


@tile_step(
    reads="zone_index root_profile",
    writes=f"{DEATH} harvest nitrogen_harvested",
    when=lambda inputs: inputs.schedule.has(Removal, Trampling),
)
def clearing(inputs: EdysInputs, tile: Tile, month: Month) -> None:
    """Cut or harvest plants, and then trample them, where that is due."""
    for removal in inputs.schedule.in_tile(tile).due(month, Removal):
        clear(tile, removal, inputs.codes, inputs.species)
    for trampling in inputs.schedule.in_tile(tile).due(month, Trampling):
        clear(tile, trampling, inputs.codes, inputs.species)


@tile_step(
    reads="plot_index zone_index layer_thickness water_table_depth inventory_water_table_depth "
    f"site_potential_cover past_precipitation road_share {CAP}",
    writes=f"mineral_nitrogen nitrogen_applied biomass tissue_nitrogen root_profile root_depth {COVER_TRAITS} "
    "potential_cover young_room planted_share accustomed_drawdown biomass_planted nitrogen_planted",
    when=lambda inputs: inputs.schedule.has(Fertilization, Seeding, Planting),
)
def additions(inputs: EdysInputs, tile: Tile, month: Month) -> None:
    """Spread fertiliser, sow seed and plant seedlings, where that is due."""
    for fertilizer in inputs.schedule.in_tile(tile).due(month, Fertilization):
        fertilize(tile, fertilizer)
    given = (month, inputs.codes, inputs.plots, inputs.species, inputs.constants[0])
    for seeding in inputs.schedule.in_tile(tile).due(month, Seeding):
        introduce(tile, seeding, *given)
    for planting in inputs.schedule.in_tile(tile).due(month, Planting):
        introduce(tile, planting, *given)
