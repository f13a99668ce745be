"""The parts of a cohort, all of which follow from its biomass above ground (section 1.1)."""

from edysgrid.engine.jit.compiled import kernel
from edysgrid.engine.state.records import Floats, Record, shaped
from edysgrid.forest.parameters import (
    CARBON_SHARE,
    COARSE_ROOTS,
    FINE_ROOTS,
    FOLIAGE,
    MERCHANTABLE,
    MOST_ROOT_CLASSES,
    OTHER_WOOD,
    PARTS,
    Habitat,
)

FOLIAGE_SHARE = 0.1


class Parts(Record):
    carbon: Floats = shaped(PARTS)


@kernel
def root_class(habitat: Habitat, biomass: float) -> int:
    row = 0
    while row + 1 < MOST_ROOT_CLASSES and habitat.root_thresholds[row + 1] <= biomass:
        row += 1
    return row


@kernel
def root_carbon(habitat: Habitat, biomass: float) -> float:
    """The carbon (g/m2) in the roots of a cohort with this biomass above ground (g/m2).

        carbon = 0.5 * root_ratio * biomass

    The ratio is that of the last root class whose threshold the biomass has reached.
    Dymond and others (2021), section 1.1.
    """
    return CARBON_SHARE * habitat.root_ratio[root_class(habitat, biomass)] * biomass


@kernel
def foliage_biomass(biomass: int) -> int:
    """The foliage (whole g/m2) in a biomass above ground.

        foliage = 0.1 * biomass, rounded down

    Dymond and others (2021), section 1.1.
    """
    return int(FOLIAGE_SHARE * biomass)


@kernel
def add_wood(parts: Parts, carbon: float, merchantable_share: float) -> None:
    """Add wood's carbon (g/m2) to `parts`, as merchantable stems and other wood.

        merchantable = carbon * merchantable_share, and other wood is the rest

    Dymond and others (2021), section 1.1.
    """
    parts.carbon[MERCHANTABLE] += carbon * merchantable_share
    parts.carbon[OTHER_WOOD] += carbon * (1 - merchantable_share)


@kernel
def add_roots(parts: Parts, carbon: float, habitat: Habitat, biomass: float) -> None:
    """Add roots' carbon (g/m2) to `parts`, as fine and coarse roots in the shares that they have at that biomass.

        fine = carbon * fine_share, and coarse roots are the rest

    Dymond and others (2021), section 1.1.
    """
    fine = habitat.fine_share[root_class(habitat, biomass)]
    parts.carbon[FINE_ROOTS] += carbon * fine
    parts.carbon[COARSE_ROOTS] += carbon * (1 - fine)


@kernel
def add_root_turnover(parts: Parts, habitat: Habitat, biomass: float) -> None:
    """Add the roots (g/m2 of carbon) that a living cohort sheds in a year to `parts`.

        fine   = root_carbon * fine_share * fine_turnover
        coarse = root_carbon * (1 - fine_share) * coarse_turnover

    Dymond and others (2021), section 1.7.
    """
    row = root_class(habitat, biomass)
    roots = CARBON_SHARE * habitat.root_ratio[row] * biomass
    parts.carbon[FINE_ROOTS] += roots * habitat.fine_share[row] * habitat.fine_turnover[row]
    parts.carbon[COARSE_ROOTS] += roots * (1 - habitat.fine_share[row]) * habitat.coarse_turnover[row]


@kernel
def add_dead_trees(parts: Parts, habitat: Habitat, merchantable_share: float, biomass: int, killed: int) -> None:
    """Add the carbon (g/m2) of the `killed` part of a cohort's biomass to `parts`.

        foliage = 0.5 * foliage_biomass(killed)
        wood    = 0.5 * killed - foliage
        roots   = max(root_carbon(biomass) - root_carbon(biomass - killed), 0)

    The roots are those that the rest of the cohort, if any, no longer has, which is our own rule for a partial kill.
    Dymond and others (2021), section 1.1.
    """
    foliage = foliage_biomass(killed)
    parts.carbon[FOLIAGE] += CARBON_SHARE * foliage
    add_wood(parts, CARBON_SHARE * (killed - foliage), merchantable_share)
    add_roots(parts, max(root_carbon(habitat, biomass) - root_carbon(habitat, biomass - killed), 0.0), habitat, biomass)


@kernel
def clear(parts: Parts) -> None:
    for part in range(PARTS):
        parts.carbon[part] = 0.0


@kernel
def add(parts: Parts, more: Parts) -> None:
    for part in range(PARTS):
        parts.carbon[part] += more.carbon[part]


@kernel
def total(parts: Parts) -> float:
    carbon = 0.0
    for part in range(PARTS):
        carbon += parts.carbon[part]
    return carbon
