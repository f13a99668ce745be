"""What a plot's first inventory says of its site: how much cover it can carry, and how freely groundwater rises."""

import numpy as np

from edysgrid.edys.constants import Constants
from edysgrid.edys.variables import cover
from edysgrid.engine.state.records import Records
from edysgrid.engine.state.tiles import Tile

ANNUALS, HERBS, SHRUBS, TREES = _GUILDS = range(4)
# Some water rises even under bare ground.
LEAST_COVER_PCT = 1.0


def infer_potential(tile: Tile, species: Records, constants: Constants) -> None:
    traits, inventory, usual = species[tile.populations["species"]], tile.values(cover), constants.usual_cover_pct
    guild = np.select([traits["tree"] > 0, traits["woody"] > 0, traits["annual"] > 0], [TREES, SHRUBS, ANNUALS], HERBS)
    totals = np.zeros((len(tile.columns), len(_GUILDS)))
    np.add.at(totals, (tile.column_of_population, guild), inventory)
    of_guild = totals[tile.column_of_population, guild]
    tile.populations["potential_cover"] = (
        inventory / np.maximum(of_guild, 1e-300) * usual * (of_guild / usual) ** traits["inventory_weight"]
    )

    relative = np.maximum(totals[:, HERBS], LEAST_COVER_PCT) / usual
    tile.columns["capillary_factor"] = relative**constants.capillary_inventory_weight
