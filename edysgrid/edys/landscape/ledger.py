"""The landscape's account of a month's runoff: what left the columns, what reached them, and what crossed the edge."""

from dataclasses import dataclass

import numpy as np

from edysgrid.edys.landscape.routing import LITTER_MASS, SOIL_MASS
from edysgrid.engine.records import Floats, Records
from edysgrid.engine.simulation import Transport


def eroded_share(surfaces: Records, losses: Records) -> Floats:
    thickness = surfaces["thickness_mm"]
    return losses["soil_mm"] / np.where(thickness > 0, thickness, 1.0)


@dataclass(frozen=True, eq=False)
class Ledger:
    """Depths (mm) become m3, and masses (g/m2) kg."""

    cell_area_m2: float
    cell_counts: Floats
    """For each column."""

    def water(self, shed: Floats, ponded: Floats, at_outlets: Floats) -> Transport:
        return self._entry("water", "m3", shed, ponded, at_outlets)

    def solids(self, surfaces: Records, losses: Records, deposits: Records, at_outlets: Records) -> list[Transport]:
        litter = surfaces["litter"] * losses["litter_share"][:, None]
        soil = (surfaces["soil"] * eroded_share(surfaces, losses)[:, :, None]).sum(axis=1)
        sides = [_materials(losses["soil_mm"].sum(axis=1), litter, soil)]
        sides += [_materials(loads["sediment_mm"], loads["litter"], loads["soil"]) for loads in (deposits, at_outlets)]
        return [self._entry(*material, *(side[material] for side in sides)) for material in sides[0]]

    def _entry(self, material: str, unit: str, left: Floats, reached: Floats, at_outlets: Floats) -> Transport:
        sides = (left * self.cell_counts, reached * self.cell_counts, at_outlets)
        return Transport(material, unit, *(float(side.sum()) * self.cell_area_m2 / 1000 for side in sides))


def _materials(sediment_mm: Floats, litter: Floats, soil: Floats) -> dict[tuple[str, str], Floats]:
    in_litter, in_soil = len(LITTER_MASS), len(SOIL_MASS)
    return {
        ("sediment", "m3"): sediment_mm,
        ("litter", "kg"): litter[:, :in_litter].sum(axis=1),
        ("soil_organic_matter", "kg"): soil[:, :in_soil].sum(axis=1),
        ("nitrogen", "kg"): litter[:, in_litter:].sum(axis=1) + soil[:, in_soil:].sum(axis=1),
    }
