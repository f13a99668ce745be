"""The tables that are not monthly summaries."""

import io
import json
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from edysgrid.errors import InputError, LostTableError
from edysgrid.outputs.monthly_tables import dated
from edysgrid.outputs.patches import patch_statistics
from edysgrid.outputs.stored_run import OUTSIDE, StoredRun
from edysgrid.outputs.units import converted
from edysgrid.store.results.shared import MAP
from edysgrid.store.tables.cell_logs import Mark, blocks_to
from edysgrid.store.tables.csv_writer import Frame


def _text_columns(run: StoredRun, table: str) -> list[str]:
    own = [name.removeprefix(f"{table}.") for name in run.description.text_columns]
    return ["month", "unit", "species", *own]


def in_units(frame: Frame, run: StoredRun) -> Frame:
    named = {column: converted(column, run.units) for column in frame}
    return {name: frame[column] if factor == 1 else frame[column] * factor for column, (name, factor) in named.items()}


def listed(run: StoredRun, name: str) -> Frame:
    header, *rows = run.legend["lists"][name]
    columns = [np.array([row[index] for row in rows], object) for index in range(len(header))]
    is_measured = [converted(column, "english")[0] != column for column in header]
    return in_units({h: c.astype(float) if m else c for h, c, m in zip(header, columns, is_measured, strict=True)}, run)


def logged(run: StoredRun, name: str) -> Frame:
    """One that the run adds to, year by year."""
    if name in run.growing_tables.lost:
        raise LostTableError(
            f"{run.folder.table(name)} is missing or changed, and this older run has no other copy. Put it back."
        )
    text, words = run.growing_tables.texts[name], _text_columns(run, name)
    blanks = {column: [""] for column in text.partition("\n")[0].split(",") if column not in words}
    table = pd.read_csv(io.StringIO(text), dtype=dict.fromkeys(words, object), keep_default_na=False, na_values=blanks)
    frame = {str(column): table[column].to_numpy() for column in table}
    numbers = {
        c: values.astype(float) for c, values in frame.items() if converted(c, "english")[0] != c and not len(values)
    }
    return in_units(frame | numbers, run)


def cell_log(run: StoredRun, name: str, mark: Mark) -> pd.DataFrame:
    """In its own units, and without the spaces and the empty last column of its file."""
    if first := run.manifest.get("logs_begun_again", {}).get(name):
        raise InputError(
            f"{run.folder.table(name)} had been changed, and has only the years from {first}. Read it as CSV."
        )
    text = io.BytesIO(b"".join(blocks_to(run.folder.table(name), mark)))
    words = dict.fromkeys(_text_columns(run, name), object)
    table = pd.read_csv(text, skipinitialspace=True, index_col=False, dtype=words, keep_default_na=False)
    return table.loc[:, ~table.columns.str.startswith("Unnamed")]


def patches(run: StoredRun, by: str) -> Frame:
    cell_area_m2 = run.legend["cell_area_m2"][0]
    if by != "plot_type":
        return run.level(by).labels | in_units(patch_statistics(run.group_map(by), cell_area_m2), run)
    types = run.stored[MAP][-1].fillna(OUTSIDE).to_numpy().astype(np.int32)
    return {"plot_type": np.arange(types.max() + 1)} | in_units(patch_statistics(types, cell_area_m2), run)


def plot_types(run: StoredRun) -> Frame:
    parts = [run.summaries.read(year, "plot_types.rows")[0] + [12 * year - 1, 0, 0, 0] for year in run.summarized_years]
    month, plot_type, stratum, cells = np.concatenate([np.zeros((0, 4), np.int64), *parts]).T
    places = {
        by: np.array(labels[by])[stratum] for by, labels in run.legend["levels"].items() if by in ("plot", "unit")
    }
    return dated(month) | {"plot_type": plot_type} | places | {"cells": cells}


def option_values(run: StoredRun) -> dict[str, str]:
    """All that bears on the results. A file is known by its name and the start of its SHA-256."""
    options, hashes = {}, run.manifest["input_sha256"]
    for key, value in _flat(run.scenario, ""):
        if key.partition(".")[0] not in ("engine", "calibration", "constants"):
            text = value if isinstance(value, str) else json.dumps(value)
            options[key] = f"{PurePath(text).name} ({hashes[key][:8]})" if key in hashes else text
    return options


def options(run: StoredRun) -> Frame:
    values = option_values(run)
    return {"key": np.array(list(values), object), "value": np.array(list(values.values()), object)}


def _flat(keys: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(keys, dict) or (isinstance(keys, list) and keys and isinstance(keys[0], dict)):
        for key, value in keys.items() if isinstance(keys, dict) else enumerate(keys, start=1):
            yield from _flat(value, f"{name}.{key}".lstrip("."))
    else:
        yield name, keys


def made_tables(run: StoredRun) -> dict[str, Callable[[StoredRun], Frame]]:
    """Those that this run has, each with the function that makes it."""
    has_types = run.scenario["resolution"] == "plot" and run.is_gridded
    return {"options": options, **run.description.tables(run), **({"plot_types": plot_types} if has_types else {})}
