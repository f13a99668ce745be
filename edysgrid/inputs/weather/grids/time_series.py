"""Picking one station from CF time series, in any of the layouts of the conventions' appendix H."""

import re
from pathlib import Path

import numpy as np
import xarray as xr

from edysgrid.errors import InputError, listing
from edysgrid.inputs.tables import column_name
from edysgrid.inputs.units import LENGTH_M, unit_named
from edysgrid.inputs.weather.grids.datasets import written
from edysgrid.inputs.weather.grids.grid_file import axes_among

_STATION = "(n_?)?(station|stn|site|location|gauge|point)s?"
_LABEL = re.compile(f"({_STATION}|wmo)(_?(id|name|code|number|no))?|id|name|code")
_ALTITUDE = re.compile(
    f"({_STATION}_|surface_)?(alt|altitude|elev|elevation)|station_height|height_above_mean_sea_level"
)
_TALLEST_MAST_M = 100


def at_station(datasets: dict[Path, xr.Dataset], wanted: str | None, path: Path) -> dict[Path, xr.Dataset]:
    """The files, each cut down to the station that is wanted. Those of other stations are left out."""
    stations = {file: stations_in(dataset) for file, dataset in datasets.items()}
    known = dict.fromkeys(labels for each in stations.values() for labels in each if labels)
    if len(known) <= 1 and max(map(len, stations.values())) == 1:
        return {file: _only(dataset, 0) for file, dataset in datasets.items()}
    shown = listing([labels[0] + f" ({', '.join(labels[1:])})" * (len(labels) > 1) for labels in known], 30)
    if not wanted:
        raise InputError(f"{path}: it has {len(known):,} stations: {shown}. Pick one with weather.station.")
    picked = {}
    for file, each in stations.items():
        rows = [row for row, labels in enumerate(each) if wanted.strip().casefold() in map(str.casefold, labels)]
        if len(rows) > 1:
            raise InputError(
                f"{file}: {len(rows)} stations are called {wanted!r}. Set weather.station to one's id: {shown}."
            )
        if rows:
            picked[file] = _only(datasets[file], rows[0])
    if not picked:
        raise InputError(f"{path}: weather.station = {wanted!r} is none of its stations. Choose from: {shown}.")
    return picked


def stations_in(dataset: xr.Dataset) -> list[tuple[str, ...]]:
    """Each one's ids and names. Several that have none are numbered from 1."""
    dim = _station_dim(dataset)
    names = [
        name
        for name, each in dataset.variables.items()
        if each.dims == ((dim,) if dim else ())
        and (name == dim or "cf_role" in each.attrs or _LABEL.fullmatch(column_name(str(name))))
    ]
    names.sort(key=lambda name: "cf_role" not in dataset[name].attrs)
    columns = [list(map(_text, dataset[name].to_numpy().ravel().tolist())) for name in names]
    count = dataset.sizes[dim] if dim else 1
    labels = [tuple(dict.fromkeys(column[row] for column in columns if column[row])) for row in range(count)]
    return [each or (str(row),) * (count > 1) for row, each in enumerate(labels, start=1)] or [()]


def _text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return str(value).removesuffix(".0" * isinstance(value, float)).strip("\0 ")


def _station_dim(dataset: xr.Dataset) -> str | None:
    variables = dataset.variables
    named = [each.dims for each in variables.values() if each.attrs.get("cf_role") == "timeseries_id"]
    east, north = ({each.dims for each in axes_among(dataset, kind)} for kind in ("longitude", "latitude"))
    if not named and any(
        len(one) + len(other) > 1 and (one != other or len(one) > 1) for one in east for other in north
    ):
        return None
    usual = [(dim,) for dim in dataset.dims if re.fullmatch(_STATION, column_name(str(dim)))]
    # Some files repeat their one position at every time.
    times = {each.dims for each in variables.values() if " since " in str(each.attrs.get("units", ""))}
    return next((str(dims[0]) for dims in (*named, *usual, *(east & north) - times) if len(dims) == 1), None)


def _only(dataset: xr.Dataset, row: int) -> xr.Dataset:
    if not (dim := _station_dim(dataset)) or not dataset.sizes[dim]:
        return dataset
    for each in dataset.variables.values():
        if (samples := each.attrs.get("sample_dimension")) in dataset.dims and each.dims == (dim,):
            ends = np.cumsum([0, *np.nan_to_num(each.to_numpy())]).astype(int)
            return dataset.isel({dim: row, samples: slice(ends[row], ends[row + 1])})
        if each.attrs.get("instance_dimension") == dim and each.ndim == 1:
            return dataset.isel({dim: row, each.dims[0]: np.flatnonzero(each.to_numpy() == row)})
    return dataset.isel({dim: row})


def latitude_of(dataset: xr.Dataset) -> float | None:
    return next((north for each in axes_among(dataset, "latitude") if abs(north := _constant(each)) <= 90), None)


def altitude_m(dataset: xr.Dataset) -> float | None:
    for name, each in dataset.variables.items():
        standard = str(each.attrs.get("standard_name", ""))
        unit = unit_named(str(each.attrs.get("units", "m")), LENGTH_M)
        if unit and (_ALTITUDE.fullmatch(column_name(str(name))) or _ALTITUDE.fullmatch(standard)):
            metres = unit.scale * _constant(dataset[name])
            # CF's `height` is above the ground, though many files give the station's altitude so.
            if (_TALLEST_MAST_M if standard == "height" else -500) < metres < 9000:
                return metres
    return None


def _constant(array: xr.DataArray) -> float:
    """NaN unless it has just one value."""
    if array.dtype.kind not in "iuf" or array.ndim > 2 or not array.size:
        return np.nan
    values = np.unique(written(array.to_numpy().astype(float).ravel(), array))
    return float(values[0]) if np.count_nonzero(~np.isnan(values)) == 1 else np.nan
