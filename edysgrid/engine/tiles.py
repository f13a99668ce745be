"""A tile's state, packed: only the cells of the domain, and only the species present in each."""

from dataclasses import dataclass, field, replace

import numpy as np

from edysgrid.engine.layout import Block, place
from edysgrid.engine.records import Floats, Integers, Records, copy_records
from edysgrid.engine.registry import Registry, Variable


@dataclass(eq=False)
class Tile:
    block: Block
    columns: Records
    plants: Records
    first_plant: Integers
    """Column i holds `plants[first_plant[i]:first_plant[i + 1]]`, in order of species."""
    totals: dict[str, Floats] = field(default_factory=dict)
    """Fluxes summed since results were last saved."""

    def copy(self) -> "Tile":
        return replace(
            self, columns=copy_records(self.columns), plants=copy_records(self.plants), totals=dict(self.totals)
        )

    @property
    def column_of_plant(self) -> Integers:
        return np.repeat(np.arange(len(self.columns)), np.diff(self.first_plant))

    def values(self, variable: Variable) -> Floats:
        """One row for each column, or for each plant."""
        records = self.plants if variable.by_species else self.columns
        return variable.formula(records) if variable.formula else records[variable.name]

    def select(self, columns: Integers, block: Block) -> "Tile":
        """A new tile made of copies of some of these columns, which may repeat."""
        counts = np.diff(self.first_plant)[columns]
        first_plant = first_plants(counts)
        plants = np.arange(first_plant[-1]) + np.repeat(self.first_plant[columns] - first_plant[:-1], counts)
        return Tile(block, self.columns.take(columns), self.plants.take(plants), first_plant)


def first_plants(counts: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def _stored_dims(variable: Variable) -> list[str]:
    return ["species"] * variable.by_species + [dim.name for dim in variable.dims]


def unpack(tile: Tile, variable: Variable, values: Floats, species_count: int) -> Floats:
    """Packed values as a dense block: zero where a species is absent, NaN outside the domain."""
    if variable.by_species:
        dense = np.zeros((len(tile.columns), species_count, *variable.shape))
        dense[tile.column_of_plant, tile.plants["species"]] = values
        values = dense
    stored = _stored_dims(variable)
    return place(tile.block, values.transpose(0, *(1 + stored.index(name) for name in variable.dim_names)))


def pack(block: Block, registry: Registry, grids: dict[str, Floats]) -> Tile:
    """The inverse of `unpack`, for every stored variable. A species is present where any value is not zero."""
    rows = {}
    for variable in registry.stored:
        grid = grids[variable.name]
        cells = grid.reshape(-1, *grid.shape[len(block.shape) :])[block.places]
        order = (1 + variable.dim_names.index(name) for name in _stored_dims(variable))
        rows[variable.name] = cells.transpose(0, *order)
    by_species = [variable.name for variable in registry.stored if variable.by_species]
    present = np.logical_or.reduce([rows[n].any(axis=tuple(range(2, rows[n].ndim))) for n in by_species])
    columns, plants = registry.column.zeros(len(block.places)), registry.plant.zeros(present.sum())
    plants["species"] = np.nonzero(present)[1]
    for name, values in rows.items():
        if name in by_species:
            plants[name] = values[present]
        else:
            columns[name] = values
    return Tile(block, columns, plants, first_plants(present.sum(axis=1)))
