"""The landscape's account of a month's runoff: what left the columns, what reached them, and what crossed the edge."""

from dataclasses import dataclass

import numpy as np

from edysgrid.edys.landscape.routing import THICKNESS, thickness_mm
from edysgrid.edys.mobile_pools import LITTER_POOLS, SOIL_POOLS
from edysgrid.edys.variables import REGISTRY
from edysgrid.engine.state.records import Floats, Records
from edysgrid.engine.stepping.steps import Transport

_POOLS = sorted([*LITTER_POOLS, *SOIL_POOLS], key=lambda pool: [*REGISTRY.budgets, ""].index(pool.stock_of))
_MATERIALS = list(dict.fromkeys(pool.erodes_as for pool in _POOLS if pool.erodes_as))


@dataclass(frozen=True, eq=False)
class Ledger:
    """Depths (mm) become m3, and masses (g/m2) kg."""

    cell_area_m2: float
    cell_counts: Floats
    """For each column."""

    def water(self, shed: Floats, ponded: Floats, at_outlets: Floats) -> Transport:
        sides = (shed * self.cell_counts, ponded * self.cell_counts, at_outlets)
        return self._entry("water", "m3", *(side.sum() for side in sides))

    def solids(self, surfaces: Records, losses: Records, deposits: Records, at_outlets: Records) -> list[Transport]:
        counts, thickness = self.cell_counts, thickness_mm(surfaces)
        eroded = counts[:, None] * losses["soil_mm"] / np.where(thickness > 0, thickness, 1.0)
        sides = [
            _materials(
                np.einsum("c,cp->p", counts * losses["litter_share"], surfaces["litter"]),
                np.einsum("cl,clp->p", eroded, surfaces["soil"]),
            ),
            _materials(*(np.einsum("c,cp->p", counts, deposits[part]) for part in ("litter", "soil"))),
            _materials(at_outlets["litter"].sum(axis=0), at_outlets["soil"].sum(axis=0)),
        ]
        return [self._entry(*material, *(side[material] for side in sides)) for material in sides[0]]

    def _entry(self, material: str, unit: str, left: float, reached: float, at_outlets: float) -> Transport:
        return Transport(
            material, unit, *(float(side) * self.cell_area_m2 / 1000 for side in (left, reached, at_outlets))
        )


def _materials(litter: Floats, soil: Floats) -> dict[tuple[str, str], float]:
    amounts = {("sediment", "m3"): soil[THICKNESS]}
    for material in _MATERIALS:
        in_litter, in_soil = (
            [at for at, pool in enumerate(pools) if pool.erodes_as == material] for pools in (LITTER_POOLS, SOIL_POOLS)
        )
        amounts[material.name, "kg"] = litter[in_litter].sum() + soil[in_soil].sum()
    return amounts
