"""The Zarr store of results. Tiles write their chunks beyond its end, and it is lengthened once a year is complete.

The chunks are encoded here, for zarr's own writing costs more than a month's ecology and holds the GIL.
"""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
from numcodecs import Blosc
from numpy.typing import NDArray
from zarr.storage import MemoryStore

from edysgrid.engine.state.layout import Layout
from edysgrid.engine.state.months import Month
from edysgrid.engine.state.records import Floats
from edysgrid.engine.state.registry import Role, Variable
from edysgrid.engine.state.tiles import Tile, unpack
from edysgrid.engine.state.views import georeferenced, labels
from edysgrid.engine.stepping.simulation import Simulation
from edysgrid.errors import InputError
from edysgrid.measures import MOST_YEARS
from edysgrid.store.files import Location, read_text, replace_file, write_file

Axes = dict[str, tuple[int, int]]
"""The size and the chunk size of each dimension after time."""
ArrayPlan = tuple[Axes, dict[str, str], dict[str, Any]]
"""Axes, attributes and encoding."""

COMPRESSOR = Blosc("lz4", clevel=5, shuffle=Blosc.SHUFFLE)
CONVENTIONS = {"Conventions": "CF-1.10"}
TIME_AXIS = {"standard_name": "time", "axis": "T"}
# xarray warns of any others in the real calendar, so a yearly model that passes them takes one with no leap days.
DATED_YEARS = range(1678, 2262)


@dataclass(frozen=True)
class ResultWriter:
    path: Location
    variables: tuple[Variable, ...]
    species_count: int
    start_year: int
    stock_month: int | None
    """The month in which a yearly run saves its stocks; None in a monthly run."""
    chunk_shape: tuple[int, ...]

    def times_in(self, months: int) -> int:
        """How many time steps are complete after so many months."""
        return months // 12 if self.stock_month else months

    def create(self, simulation: Simulation, attrs: dict[str, str]) -> None:
        """With no times yet. The dates of the longest run are stored, so that any run can be extended."""
        months_done = np.arange(1, 12 * MOST_YEARS + 1).astype("timedelta64[M]")
        ends = (np.datetime64(f"{self.start_year:04d}-01") + months_done).astype("datetime64[D]") - np.timedelta64(
            1, "D"
        )
        ends = ends[self.stock_month - 1 :: 12] if self.stock_month else ends
        days, kind = (ends - ends[0]).astype(np.int64), "proleptic_gregorian"
        if simulation.months_a_step == 12 and any(month.year not in DATED_YEARS for month in simulation.months):
            days, kind = 365 * np.arange(len(ends)), "noleap"
        calendar = {"units": f"days since {ends[0]} 00:00:00", "calendar": kind} | TIME_AXIS
        coords = labels(simulation, self.variables) | {"time": ("time", days, calendar)}
        arrays, encoding = {}, {"time": {"chunks": ends.shape}}
        for name, (axes, described, stored) in self._arrays(simulation, coords).items():
            # One dask chunk: the array only lends its shape, and is never computed.
            empty = da.empty((len(ends), *(size for size, _ in axes.values())), chunks=-1)
            arrays[name] = (("time", *axes), empty, described)
            chunks = (1, *(max(chunk, 1) for _, chunk in axes.values()))
            encoding[name] = {"chunks": chunks, "compressors": (COMPRESSOR,)} | stored
        dataset = georeferenced(simulation.layout, arrays, coords).assign_attrs(CONVENTIONS | attrs)
        files: dict[str, Any] = {}
        # Format 2, because its consolidated metadata and strings are standard and most GIS software reads it.
        options: dict[str, Any] = {"zarr_format": 2, "consolidated": True, "safe_chunks": False}
        dataset.to_zarr(MemoryStore(files), compute=False, encoding=encoding, **options)
        listing = json.loads(files.pop(".zmetadata").to_bytes())
        for name, content in files.items():
            if not name.endswith(".zarray") or name.removesuffix("/.zarray") not in (*arrays, "time"):
                write_file(self.path / name, content.to_bytes())
        self._resize(listing, {"time": 0})

    def publish(self, times: int, columns: int | None) -> None:
        """Let readers see so many times, and no more."""
        try:
            listing = json.loads(read_text(self.path / ".zmetadata"))
        except (FileNotFoundError, ValueError) as error:
            raise InputError(f"{self.path}: it is missing or damaged ({error}). Run again with --overwrite.") from error
        self._resize(listing, {"time": times, "column": columns or 1})

    def check(self, times: int, tiles: int) -> None:
        """A chunk that has been lost would read as ground outside the domain."""
        for variable in self.variables:
            folder = self.path / variable.name
            chunks = Counter(path.name.split(".")[0] for path in (folder.iterdir() if folder.is_dir() else ()))
            is_empty = variable.by_species and not self.species_count
            if not is_empty and any(chunks[str(time)] < tiles for time in range(times)):
                raise InputError(f"{folder}: some of these results are missing. Put them back, or pass --overwrite.")

    def _resize(self, listing: dict[str, Any], sizes: dict[str, int]) -> None:
        entries = listing["metadata"]
        for name in entries:
            dims = entries.get(name.replace(".zarray", ".zattrs"), {}).get("_ARRAY_DIMENSIONS", [])
            if name.endswith(".zarray") and "time" in dims:
                shape = zip(dims, entries[name]["shape"], strict=True)
                entries[name]["shape"] = [sizes.get(dim, size) for dim, size in shape]
                replace_file(self.path / name, json.dumps(entries[name]))
        replace_file(self.path / ".zmetadata", json.dumps(listing))

    def _space(self, layout: Layout) -> Axes:
        return dict(zip(layout.dims, zip(layout.domain.shape, self.chunk_shape, strict=True), strict=True))

    def _arrays(self, simulation: Simulation, coords: dict[str, Any]) -> dict[str, ArrayPlan]:
        return {
            variable.name: (
                self._space(simulation.layout) | {dim: (len(coords[dim]),) * 2 for dim in variable.dim_names},
                variable.attrs | {"cell_methods": "time: sum" if variable.role is Role.FLUX else "time: point"},
                {"_FillValue": np.nan},
            )
            for variable in self.variables
        }

    def __call__(self, tile: Tile, month: Month) -> None:
        time = self.times_in(12 * (month.year - self.start_year) + month.number - 1)
        ends = not self.stock_month or month.number == 12
        if ends:
            self._prepare(tile, time)
        for variable in self.variables:
            unsaved, name = tile.unsaved_by_population if variable.by_species else tile.unsaved, variable.name
            if variable.role is Role.FLUX:
                unsaved[name] = unsaved.get(name, 0.0) + tile.values(variable)
            elif self.stock_month in (None, month.number):
                unsaved[name] = tile.values(variable).copy()
            # Shared columns may yet split, so their stocks wait for the interval's one map.
            if name in unsaved and (ends or not (variable.role is Role.FLUX or tile.sharing)):
                self._write(tile, variable, time, unsaved.pop(name))

    def _prepare(self, tile: Tile, time: int) -> None:
        """Called before the last values of an interval are written."""

    def _write(self, tile: Tile, variable: Variable, time: int, values: Floats) -> None:
        dense = unpack(tile, variable, values, self.species_count)
        self._write_chunk(variable.name, (time, *tile.block.chunk), dense, self.chunk_shape, np.nan)

    def _write_chunk(
        self, name: str, chunk: tuple[int, ...], values: NDArray[Any], shape: tuple[int, ...], fill: float
    ) -> None:
        """`shape` is that of a whole chunk, in the dimensions that have more than one."""
        lacking = [(0, whole - size) for whole, size in zip(shape, values.shape, strict=False)]
        further = values.ndim - len(shape)
        if any(after for _, after in lacking):
            values = np.pad(values, lacking + [(0, 0)] * further, constant_values=fill)
        if values.size:
            key = ".".join(map(str, (*chunk, *[0] * further)))
            write_file(self.path / name / key, COMPRESSOR.encode(np.ascontiguousarray(values)))
