"""Finding the edits to a model's state that can have no effect."""

from collections.abc import Collection

import dask
import xarray as xr

from edysgrid.engine.state.registry import Registry, Role
from edysgrid.engine.state.views import MADE_AS, PRESENT


def idle_edits(
    given: xr.Dataset, current: xr.Dataset, registry: Registry, recomputed: Collection[str], has_others: bool
) -> dict[str, list[str]]:
    """The variables' names, by what becomes of them. `has_others` says that some edit does have an effect.

    An earlier snapshot, or one that ufuncs have advanced, differs in its fluxes too, and yet nobody edited those.
    """
    fates = {
        Role.DERIVED: "is derived from the pools",
        Role.FLUX: "is a flux, which each month counts afresh" if registry.budgets else "is a flux",
    }
    idle = {name: fates[each.role] for name, each in registry.variables.items() if each.role in fates}
    idle |= dict.fromkeys(recomputed, "is worked out afresh each month")
    suspects = [name for name in idle if name in given and _may_be_edited(given.variables[name], has_others)]
    (differs,) = dask.compute({name: _differs(given.variables[name], current.variables[name]) for name in suspects})
    found = {name: idle[name] for name in suspects if differs[name]}
    unknown = (str(name) for name in given.data_vars if name not in registry.variables and name != PRESENT.name)
    found |= dict.fromkeys(unknown, "is no variable of this model")
    return {fate: [name for name in found if found[name] == fate] for fate in dict.fromkeys(found.values())}


def _may_be_edited(array: xr.Variable, has_others: bool) -> bool:
    """Arithmetic drops the mark that a view leaves. An assignment into a computed array leaves no trace."""
    if MADE_AS not in array.encoding:
        return True
    return array.data.name != array.encoding[MADE_AS] if array.chunks else not has_others


def _differs(given: xr.Variable, current: xr.Variable) -> xr.Variable | bool:
    if any(current.sizes.get(dim) != size for dim, size in given.sizes.items()):
        return True
    return ((given != current) & current.notnull()).any()
