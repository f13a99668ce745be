"""Section 4.18, steps 5 to 11: what erosion and deposition do to a column."""

import numpy as np
from pytest import approx

from edysgrid.edys.components import FINE_ROOTS
from edysgrid.edys.landscape.routing import Load, Loss, thickness_mm
from edysgrid.edys.landscape.runoff import Erosion, Inflow
from edysgrid.edys.landscape.surface import describe_surface, receive_runoff
from edysgrid.engine.state.tiles import Tile
from tests.edys.column import Patch, layers
from tests.edys.landscape.loads import soil_of


def as_tile(patch):
    return Tile(None, np.array([patch.column]), patch.plants, np.array([0, 1])), np.array([patch.plot])


def reshaped(cut=(0, 0), sediment=0.0, litter_left=1.0):
    patch = Patch(water_table_m=2.0)
    patch.grow(fine_roots=40)
    patch.column.humus, patch.column.humus_nitrogen, patch.column.litter = 1000, 80, 200
    tile, plots = as_tile(patch)
    losses, deposits = Loss.zeros(1), Load.zeros(1)
    losses["soil_mm"], losses["litter_share"] = cut, 1 - litter_left
    deposits["soil"] = sediment * soil_of(1, humus=3, humus_nitrogen=0.2)
    erosion = Erosion(losses, deposits, np.array([sediment - sum(cut)], float), np.zeros(1))
    receive_runoff(tile, Inflow(np.zeros(1), np.zeros(1), erosion), plots, np.array([patch.constants]))
    return tile.columns[0], patch.plant


def test_erosion_strips_layers_from_the_top():
    column, plant = reshaped(cut=(100, 25), litter_left=0.4)
    assert column.layer_thickness[:3] == approx([0, 75, 100])
    assert column.humus[:3] == approx([0, 750, 1000])
    assert (column.organic_matter_eroded, column.nitrogen_eroded) == approx((1250, 100))
    assert (column.litter, column.litter_eroded) == approx((80, 120))
    assert (column.elevation, column.water_table_depth) == approx((-0.125, 1.875))
    assert column.soil_water[:2] == approx([0, 20])
    assert plant.root_profile[FINE_ROOTS] == approx(layers(0, 0.5, 0.25, 0.25))


def test_deposition_adds_what_arrived_to_the_top_layer():
    column, plant = reshaped(sediment=10.0)
    assert (column.layer_thickness[0], column.humus[0], column.humus_nitrogen[0]) == approx((110, 1030, 82))
    assert (column.elevation_change, plant.root_depth[0]) == approx((10, 410))


def test_rock_does_not_erode():
    patch = Patch()
    patch.plot.field_capacity[1:] = 0
    assert thickness_mm(describe_surface(*as_tile(patch)).surfaces).tolist() == [[100, 0]]


def test_a_pond_soaks_in():
    patch = Patch()
    tile, plots = as_tile(patch)
    receive_runoff(tile, Inflow(np.array([30.0]), np.array([30.0]), None), plots, np.array([patch.constants]))
    assert tile.columns["soil_water"][0] - 10 == approx(layers(20, 10))
    assert tile.columns["run_on"] == approx([30])
