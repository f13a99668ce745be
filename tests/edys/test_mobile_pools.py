from dataclasses import replace

import pytest

from edysgrid.edys.components import LAYER, STAGE
from edysgrid.edys.mobile_pools import check_declarations
from edysgrid.edys.variables import REGISTRY
from edysgrid.engine.state.registry import Leaching, Material


@pytest.mark.parametrize(
    ("pool", "change", "message"),
    [
        ("humus", {"dims": (LAYER, STAGE)}, "one for each layer"),
        ("humus", {"by_species": True}, "state of the column"),
        ("mineral_nitrogen", {"erodes_as": None}, "erode if it leaches"),
        ("humus", {"erodes_as": Material("humus", "layer_uptake", "litter_deposited")}, "fluxes of the column"),
        ("humus", {"leaches": Leaching(drained="snow")}, "fluxes of the column"),
        ("litter", {"leaches": Leaching(into="snow")}, "a pool of the soil"),
        ("litter", {"leaches": Leaching()}, "a pool of the soil"),
        ("humus", {"leaches": Leaching(into="mineral_nitrogen")}, "a pool of the soil"),
        ("humus", {"leaches": Leaching("soil_decay_rate")}, "one number"),
        ("humus", {"leaches": Leaching("mobility")}, "one number"),
    ],
)
def test_a_pool_that_kernels_would_misread_is_refused_by_name(pool, change, message):
    with pytest.raises(ValueError, match=rf"pool {pool} .*{message}"):
        check_declarations(REGISTRY.variables | {pool: replace(REGISTRY.variables[pool], **change)})
