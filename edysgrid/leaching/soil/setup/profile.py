"""A column's nodes: close together at the surface, among the roots and where soils meet, and wider apart between."""

from collections.abc import Sequence

import numpy as np

from edysgrid.engine.state.records import Floats, Records
from edysgrid.leaching.soil.processes.hydraulics import HEAD, WATER
from edysgrid.leaching.soil.variables import NODES, Column

MOST_LAYERS = 20
# Thickness in cm at the surface, at a change of soil and at the foot, and its growth with each cm away from them.
AT_SURFACE, AT_CHANGE, AT_FOOT, WIDENING = 0.25, 0.5, 2.0, 0.12
# It grows no further than this, or a share of the column. All are then scaled to fit the nodes that there are.
WIDEST, WIDEST_SHARE = 2.0, 0.014


def node_edges_cm(changes_cm: Sequence[float], depth_cm: float) -> Floats:
    """Each change of soil or roots falls on an edge."""
    breaks = np.unique([0.0, *(round(each, 3) for each in changes_cm if 0.01 < each < depth_cm - 0.01), depth_cm])
    shape, ends = (1 - np.cos(np.linspace(0, np.pi, 200))) / 2, np.full(len(breaks), AT_CHANGE)
    ends[0], ends[-1] = AT_SURFACE, AT_FOOT
    depths = breaks[:-1, None] + np.diff(breaks)[:, None] * shape
    middles = (depths[:, 1:, None] + depths[:, :-1, None]) / 2
    wanted = np.minimum((ends + WIDENING * abs(middles - breaks)).min(axis=2), max(WIDEST, WIDEST_SHARE * depth_cm))
    needs = np.pad(np.cumsum(np.diff(depths) / wanted, axis=1), ((0, 0), (1, 0)))
    spare = np.rint(np.cumsum(needs[:, -1]) / needs[:, -1].sum() * (NODES - len(needs))).astype(int)
    parts = zip(1 + np.diff(spare, prepend=0), needs, depths, strict=True)
    return np.concatenate([[0.0], *(np.interp(np.linspace(0, n[-1], count + 1)[1:], n, d) for count, n, d in parts)])


def middles_cm(edges_cm: Floats) -> Floats:
    return (edges_cm[1:] + edges_cm[:-1]) / 2


def first_column(edges_cm: Floats, materials: Records, material: Floats, roots: Floats, head_cm: Floats) -> Records:
    """Given each node's material, density of roots and head. It has no nitrogen."""
    columns, thickness = Column.zeros(1), np.diff(edges_cm)
    columns["node_thickness"], columns["material"], columns["pressure_head"] = thickness, material, head_cm
    columns["root_share"] = roots * thickness / (np.dot(roots, thickness) or 1)
    for solute in ("ammonium", "nitrate"):
        columns[f"{solute}_solid"] = 10 * thickness * materials[f"{solute}_sorption"][material.astype(int)]
    for index in np.unique(material):
        curves, own = materials["curves"][int(index)], material == index
        columns["soil_water"][0, own] = (
            10 * thickness[own] * np.interp(-head_cm[own], -curves[:, HEAD], curves[:, WATER])
        )
    return columns
