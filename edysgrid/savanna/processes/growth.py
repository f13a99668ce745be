"""Each plant's shoots, and their segments at each level (sections 3.1 and 3.2, and appendices B and E)."""

import numpy as np

from edysgrid.engine.state.records import Floats, Integers
from edysgrid.savanna.settings import Soil
from edysgrid.savanna.species import Species

_LARGEST_EXPONENT = 600.0


def net_rate_per_month(species: Species, own: Integers, moisture: Floats, soil: Soil) -> Floats:
    """The rate of shoot production less that of mortality (per month), at a moisture that is a share of saturation.

        producing = (moisture - wilting_point) / (stomatal_closure - wilting_point), held from 0 to 1
        dying     = (wilting_point - moisture) / (wilting_point - hygroscopic_point), held from 0 to 1
        rate      = production_per_month * producing - mortality_per_month * dying

    Equations E1 and E2 of the paper.
    """
    producing = np.interp(moisture, [soil.wilting_point, soil.stomatal_closure], [0, 1])
    dying = np.interp(moisture, [soil.hygroscopic_point, soil.wilting_point], [1, 0])
    return species.traits["production_per_month"][own] * producing - species.traits["mortality_per_month"][own] * dying


def shoots_after_a_month(shoots: Floats, most: Floats, shape: Floats, rate: Floats) -> Floats:
    """A plant's number of shoots after a month, by the exact solution of Richards's growth equation.

        dn/dt = rate / shape * n * (1 - (n / most) ^ shape)
        n     = most * (1 + ((most / shoots) ^ shape - 1) * exp(-rate)) ^ (-1 / shape)

    By our own rule, a plant with too many shoots always shrinks, for its rate is taken as positive. Equation 1 of the
    paper.
    """
    shortfall = np.expm1(np.minimum(shape * (np.log(most) - np.log(shoots)), _LARGEST_EXPONENT))
    return most * (1 + shortfall * np.exp(-np.where(shortfall < 0, np.abs(rate), rate))) ** (-1 / shape)


def grown(segments: Floats, own: Integers, moisture: Floats, species: Species, soil: Soil) -> Floats:
    """The segments of living plants after a month, by plant and level.

        kept     = the new number of shoots at the base, and segments * min(new shoots / old shoots, 1) above it
        segments = transitions @ kept

    So new shoots start at the base, and dead ones go whole. Equation 2 and appendix B of the paper.
    """
    rate = net_rate_per_month(species, own, moisture, soil)
    shoots = shoots_after_a_month(
        segments[:, 0], species.traits["max_shoots"][own], species.traits["richards_shape"][own], rate
    )
    kept = segments * (np.minimum(shoots, segments[:, 0]) / segments[:, 0])[:, None]
    kept[:, 0] = shoots
    return sum((species.transitions[own, :, level] * kept[:, level, None] for level in range(species.levels)), 0 * kept)
