"""NetCDF weather for 2019, and reading it with no model."""

import contextlib

import numpy as np
import pandas as pd
import xarray as xr

from edysgrid.inputs.places import Places
from edysgrid.inputs.weather.elements import PRECIPITATION
from edysgrid.inputs.weather.opening import gridded_among, open_records
from edysgrid.inputs.weather.settings import WeatherKeys

DAYS = pd.date_range("2019-01-01", "2019-12-31")
RAIN = np.where(np.arange(365) % 5 == 2, 3.0 + np.arange(365) % 17, 0.0)


def grid(times=DAYS, cell=0.25, time="time", **variables):
    """Each variable is its values and its attributes. Four cells, of which only the first has those values."""
    coords = {time: times, "latitude": [48, 48 - cell], "longitude": [11, 11 + cell]}
    first = np.array([[1, 0], [0, 0]])
    arrays = {name: (tuple(coords), np.multiply.outer(v, first), attrs) for name, (v, attrs) in variables.items()}
    return xr.Dataset(arrays, coords)


def saved(dataset, path, **options):
    path.parent.mkdir(exist_ok=True)
    dataset.to_netcdf(path, **options)
    return path


def read(path, element=PRECIPITATION, **keys):
    """The days of 2019 at 48 N, 11 E, and the record."""
    with contextlib.ExitStack() as stack:
        records = open_records(WeatherKeys(file=path, **keys), 0, path, stack)
        if gridded := gridded_among(records, False, path):
            gridded.cover(Places(np.array([11.0]), np.array([48.0]), "EPSG:4326"))
        return records[0].daily(element, range(2019, 2020), [2019])[:, 0], records[0]


def said(record):
    return "\n".join(record.notes)
