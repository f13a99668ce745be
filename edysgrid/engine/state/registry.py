"""The one declaration of each variable, from which memory, files, budgets and docs are laid out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from edysgrid.engine.state.records import Floats, Record, Records


@dataclass(frozen=True)
class Dim:
    name: str
    labels: tuple[str, ...] | tuple[int, ...]


class Role(StrEnum):
    STATE = "state"
    FLUX = "flux"
    WORK = "work"
    DERIVED = "derived"


@dataclass(frozen=True)
class Variable:
    role: Role
    unit: str
    long_name: str
    dims: tuple[Dim, ...] = ()
    stock_of: str = ""
    into: str = ""
    out_of: str = ""
    formula: Callable[[Records], Floats] | None = None
    by_species: bool = False
    name: str = ""
    cf: str = ""
    """Its CF standard name, if one means just the same."""
    of_tile: Callable[[Any], Floats] | None = None
    """In place of a formula, for one that needs more of the tile than its columns or its populations."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(dim.labels) for dim in self.dims)

    @property
    def attrs(self) -> dict[str, str]:
        return {"units": self.unit, "long_name": self.long_name} | ({"standard_name": self.cf} if self.cf else {})

    @property
    def dim_names(self) -> tuple[str, ...]:
        """The dimensions after the spatial ones, as users see them: layer, species, then the rest."""
        names = [dim.name for dim in self.dims] + ["species"] * self.by_species
        return tuple(sorted(names, key=lambda name: (name != "layer", name != "species")))


def state(unit: str, long_name: str, *dims: Dim, stock_of: str = "", cf: str = "") -> Any:
    """A value carried from month to month; `stock_of` names the budget in which it is a pool."""
    return Variable(Role.STATE, unit, long_name, dims, stock_of=stock_of, cf=cf)


def flux(unit: str, long_name: str, *dims: Dim, into: str = "", out_of: str = "", cf: str = "") -> Any:
    """An amount counted from zero each month; `into` or `out_of` names the budget that it crosses."""
    return Variable(Role.FLUX, unit, long_name, dims, into=into, out_of=out_of, cf=cf)


def work(unit: str, long_name: str, *dims: Dim) -> Any:
    """A value handed from one step of a month to a later one. It is internal and cannot be saved."""
    return Variable(Role.WORK, unit, long_name, dims)


def derived(
    unit: str, long_name: str, *dims: Dim, by_species: bool = False
) -> Callable[[Callable[[Records], Floats]], Variable]:
    """Declare a variable computed from the columns or, if `by_species`, from the populations."""
    return lambda formula: Variable(
        Role.DERIVED, unit, long_name, dims, formula=formula, by_species=by_species, name=formula.__name__
    )


@dataclass(frozen=True)
class Registry:
    """A model's variables: one `column` record for each cell, one `population` for each species in it.

    A population's `species` field indexes the run's species. For each budget, the column has the fields
    `<budget>_stock` and `<budget>_residual`. If cells can share it, it has the field `plot_type`.
    """

    column: type[Record]
    population: type[Record]
    variables: dict[str, Variable]

    @classmethod
    def of(cls, column: type[Record], population: type[Record], formulas: list[Variable]) -> "Registry":
        declared = [*_declared(column, by_species=False), *_declared(population, by_species=True), *formulas]
        variables = {variable.name: variable for variable in declared}
        assert len(variables) == len(declared), "a variable is declared twice"
        return cls(column, population, variables)

    @property
    def budgets(self) -> list[str]:
        return list(dict.fromkeys(v.stock_of for v in self.variables.values() if v.stock_of))

    @property
    def stored(self) -> list[Variable]:
        return [v for v in self.variables.values() if v.role is not Role.DERIVED]

    @property
    def savable(self) -> dict[str, Variable]:
        return {name: v for name, v in self.variables.items() if v.role is not Role.WORK}


def _declared(layout: type[Record], by_species: bool) -> Iterator[Variable]:
    for name, variable in vars(layout).items():
        if isinstance(variable, Variable):
            yield replace(variable, name=name, by_species=by_species)
