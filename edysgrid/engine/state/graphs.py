"""Dask graphs with one layer for all tiles. Built task by task, a year of ufuncs would take minutes to write down."""

import uuid
from collections.abc import Iterable, Sequence
from typing import Any

from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph


def graph_with(new: dict[str, dict[Any, Any]], dependencies: Iterable[Any]) -> HighLevelGraph:
    """Further layers, each of which depends on all of some dask collections."""
    layers: dict[str, Any] = {}
    needs: dict[str, set[str]] = {}
    needed, seen = set[str](), set[int]()
    for collection in dependencies:
        graph = collection.__dask_graph__()
        if not isinstance(graph, HighLevelGraph):
            needed.add(name := f"computed-{id(graph)}")
            layers[name], needs[name] = graph, set()
            continue
        needed.update(collection.__dask_layers__())
        if id(graph) not in seen:
            seen.add(id(graph))
            layers.update(graph.layers)
            needs.update(graph.dependencies)
    return HighLevelGraph(layers | new, needs | dict.fromkeys(new, needed))


def tasks(calls: Sequence[tuple[Any, ...]], arrays: Iterable[Any] = ()) -> list[Delayed]:
    """Each call is a function and its arguments, which are delayed values or the keys of chunks of the `arrays`."""
    name = f"edysgrid-{uuid.uuid4().hex}"
    layer = {
        (name, index): tuple(part.key if isinstance(part, Delayed) else part for part in call)
        for index, call in enumerate(calls)
    }
    delayed = [part for call in calls for part in call if isinstance(part, Delayed)]
    graph = graph_with({name: layer}, [*arrays, *delayed])
    return [Delayed(key, graph, layer=name) for key in layer]
