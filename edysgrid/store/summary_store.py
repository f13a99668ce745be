"""The folder `summaries` of a run, from which its tables and displays are made.

`legend.json` describes the tables and strata, `cells.npz` maps them, and `<year>.npz` has that year's `Summary`
arrays end to end, with the month put before each row.
"""

import contextlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edysgrid.engine.stepping.simulation import Simulation
from edysgrid.engine.stepping.summaries import Summary
from edysgrid.engine.stepping.tabulation import Tabulation
from edysgrid.errors import InputError
from edysgrid.store.files import Location, read_text, remove, replace_file, replacing

_OWN = re.compile(r"legend\.json|cells\.npz|(\d{1,4})\.npz")


def _describe(tabulation: Tabulation, species: Sequence[str], is_yearly: bool) -> dict[str, Any]:
    """All of the legend but the model's background."""
    strata = tabulation.strata
    tables = {
        table.name: {
            "by_species": table.by_species,
            "along": table.along.name if table.along else "",
            "sparse": table.sparse,
            "quantities": [
                {"name": q.name, "unit": q.unit, "statistic": q.statistic, "share_of": q.share_of}
                for q in table.quantities
            ],
        }
        | ({"period": "year"} if is_yearly else {})
        for table in tabulation.tables
    }
    for table in tabulation.tables:
        tables |= {name: tables[table.name] | {"of": table.name, "period": by} for name, by in table.rollups.items()}
    sizes = {"cells": np.bincount(strata.of_cell).tolist(), "cell_area_m2": strata.cell_area_m2.tolist()}
    return {"tables": tables, "species": list(species), "levels": strata.levels, **sizes}


class SummaryStore:
    def __init__(self, path: Location) -> None:
        self.path, self.legend_file = path, path / "legend.json"

    def files(self) -> list[Location]:
        return [file for file in self.path.iterdir() if _OWN.fullmatch(file.name)] if self.path.is_dir() else []

    def years(self) -> list[int]:
        return sorted(int(file.stem) for file in self.files() if file.stem.isdigit())

    def begin(self, simulation: Simulation, last_year_done: int) -> None:
        tabulation, layout = simulation.tabulation, simulation.layout
        for year in self.years():
            if year > last_year_done:
                remove(self.path / f"{year}.npz")
        background = tabulation.background()
        maps = {"inside": np.packbits(layout.domain.to_numpy()), "shape": np.array(layout.domain.shape)}
        self._save("cells", maps | {"stratum": tabulation.strata.of_cell} | background.maps)
        legend = _describe(tabulation, simulation.species, simulation.months_a_step == 12) | {
            "facts": background.facts | {"summary": simulation.summary, "notes": simulation.notes},
            "lists": background.lists,
        }
        replace_file(self.legend_file, json.dumps(legend))

    def save_year(self, year: int, months: Sequence[Summary]) -> None:
        arrays = {}
        for name in months[0]:
            parts = [month[name] for month in months]
            arrays[name] = np.concatenate(parts)
            if name.endswith(".rows"):
                numbers = np.repeat(np.arange(1, len(parts) + 1), list(map(len, parts)))
                arrays[name] = np.column_stack([numbers, arrays[name]]).astype(np.int32)
        self._save(str(year), arrays)

    def _save(self, name: str, arrays: dict[str, NDArray[Any]]) -> None:
        """As numpy would, but packed lightly, which takes a third of the time."""
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as packed:
            for key, values in arrays.items():
                np.save(array := io.BytesIO(), values)
                packed.writestr(zipfile.ZipInfo(f"{key}.npy"), array.getbuffer(), zipfile.ZIP_DEFLATED, 1)
        with replacing(self.path / f"{name}.npz") as file:
            file.write(content.getbuffer())

    def legend(self) -> dict[str, Any]:
        with self._reading(self.legend_file):
            return json.loads(read_text(self.legend_file))

    def columns(self) -> dict[str, list[str]]:
        """The quantities of each table."""
        return {name: [each["name"] for each in own["quantities"]] for name, own in self.legend()["tables"].items()}

    def read(self, name: str | int, *keys: str) -> list[NDArray[Any]]:
        """From a year, or from `cells`."""
        path = self.path / f"{name}.npz"
        with self._reading(path), path.open("rb") as file, np.load(file) as arrays:
            return [arrays[key] for key in keys]

    @contextlib.contextmanager
    def _reading(self, path: Location) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{path}: it is missing or damaged ({error}). Run again with --overwrite.") from error
