"""A folder with a raster for each day and element, each known by the words and figures in its path."""

import contextlib
import datetime
import io
import itertools
import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from edysgrid.errors import InputError, listing
from edysgrid.inputs.places import Places
from edysgrid.inputs.rasters import Raster, read_raster
from edysgrid.inputs.tables import column_name
from edysgrid.inputs.text import is_ascii_grid
from edysgrid.inputs.units import Unit, unit_named
from edysgrid.inputs.weather.elements import ELEMENTS, EVAPORATION, PRECIPITATION, Element
from edysgrid.inputs.weather.grids.variable_names import GET_THE_GRASS_REFERENCE, other_reference
from edysgrid.inputs.weather.record import CellRecord, Values, days_of, refuse_monthly
from edysgrid.inputs.weather.settings import WeatherKeys

_SUFFIXES = (".asc", ".tif", ".tiff", ".bil", ".flt")
_NO_DATE = re.compile(r"et0|\d+k?m(?![a-z])")
_NAMING = "Name each for its element and day, such as tmin_2001-05-17.asc or 2001/tmin137.asc."
_A_VALUE_A_LINE = bytes.maketrans(b" \t\r", b"\n\n\n")
_HEADER = re.compile(rb"(?:\s*[a-zA-Z_]+[ \t]+\S+[ \t]*\r?\n)+")


def rasters_under(path: Path) -> list[Path]:
    found = sorted(file for file in (path.rglob("*.*") if path.is_dir() else ()) if not file.name.startswith("."))
    texts = [file for file in found if file.suffix.casefold() == ".txt" and not file.name.casefold().startswith("read")]
    is_ascii = bool(texts) and is_ascii_grid(texts[0])
    return texts if is_ascii else [file for file in found if file.suffix.casefold() in _SUFFIXES]


class DailyRasters(CellRecord):
    def __init__(self, path: Path, rasters: list[Path], keys: WeatherKeys) -> None:
        self._files: dict[Element, dict[datetime.date, Path]] = {element: {} for element in ELEMENTS}
        if keys.columns.date:
            raise InputError(f"{path}: its rasters are dated by their paths. Remove weather.columns.date.")
        self._given = {each: word for each in ELEMENTS if (word := getattr(keys.columns, each.column_key))}
        self._words, self._other_reference = set[str](), ""
        for file in rasters:
            name = file.relative_to(path.parent).with_suffix("").as_posix().casefold()
            within = name.partition("/")[2]
            self._words.update(re.findall(r"[^\W\d_]+", within))
            element = _element_in(within, self._given)
            if element in (None, EVAPORATION) and (reference := other_reference(*reversed(within.split("/")))):
                self._other_reference = f"{file.name} is {reference}"
            elif element:
                day = _day_in(
                    _pattern_for(self._given[element]).sub(" ", name) if element in self._given else name, file
                )
                if (other := self._files[element].setdefault(day, file)) != file:
                    raise InputError(f"{path}: {other} and {file} are both the {element.label} of {day}. {_NAMING}")
        self.path = path
        days = sorted(self._of(PRECIPITATION))
        for element in self._given:
            self._of(element)
        if len(days) > 1 and min(np.diff(np.array(days, "datetime64[D]")).astype(int)) >= 28:
            raise refuse_monthly(path, "monthly")
        if len(days) > 1 and max(day.timetuple().tm_yday for day in days) <= 12:
            raise refuse_monthly(path, "monthly")
        super().__init__(path, keys, np.datetime64(days[0]), np.datetime64(days[-1]), 0)
        self._first = read_raster(self._files[PRECIPITATION][days[0]])
        self._header = (
            _header_of(self._first.path.read_bytes()) if self._first.path.suffix.lower() in (".asc", ".txt") else b""
        )

    def cover(self, places: Places) -> NDArray[np.int64]:
        grid = self._first
        if not (grid.crs and places.crs):
            self.note("it or the landscape has no CRS, so the two are taken to have the same coordinates")
        cells = grid.cells_at(*(places.to(grid.crs) if grid.crs and places.crs else (places.x, places.y)))
        lacking = (cells < 0) | np.isnan(grid.values.ravel()[cells])
        if lacking.any():
            at = lacking.argmax()
            raise InputError(
                f"{grid.path}: it has no data for {lacking.mean():.0%} of the study area, such as x = "
                f"{places.x[at]:.10g}, y = {places.y[at]:.10g}. Check its extent, and give it a CRS if it has none."
            )
        self._cells, first, which = np.unique(cells, return_index=True, return_inverse=True)
        self.sites, self.places = Places(places.x[first], places.y[first], places.crs), len(first)
        self.note(f"each place takes the weather of the cell that it lies in; cells used: {len(first):,}")
        return which

    def stated_units(self, element: Element) -> list[Unit | None]:
        return [unit_named(self._first.unit, element.units) if element is PRECIPITATION else None]

    def read_year(self, element: Element, year: int) -> Values:
        files, days = self._of(element), days_of(year).tolist()
        given = getattr(self.keys, element.key)
        unit = self.stated_units(element)[0] or element.asked_unit(given, self.path, f"the {element.label}")
        if unit is not element.units[0]:
            self.note(f"{element.label} converted from {unit.name}")
        values = np.full((len(days), self.places), np.nan)
        for row, day in enumerate(days):
            if day in files:
                values[row] = unit.convert(self._read(files[day]))
        for row, place in np.argwhere((values < element.low) | (values > element.high)):
            raise InputError(
                f"{files[days[row]]}: its {element.label} comes to {values[row, place]:g}, which cannot be. Check "
                f"weather.{element.key}, and the raster's nodata value."
            )
        return values

    def _of(self, element: Element) -> dict[datetime.date, Path]:
        if self._files[element]:
            return self._files[element]
        if element is EVAPORATION and self._other_reference:
            raise InputError(
                f"{self.path}: {self._other_reference}, and the model needs the grass reference. "
                f"{GET_THE_GRASS_REFERENCE}"
            )
        key, seen = f"weather.columns.{element.column_key}", listing(sorted(self._words), 30) or "none"
        if element in self._given:
            raise InputError(
                f"{self.path}: {key} = {self._given[element]!r} is in no raster's path. Give one of the words that "
                f"are: {seen}."
            )
        raise InputError(
            f"{self.path}: none of its rasters is named for {element.label}. The words in their paths are: {seen}. "
            f"Give the one that marks it as {key}. Or: {_NAMING}"
        )

    def _read(self, file: Path) -> Values:
        if self._header and (values := _like_the_first(file, self._header, self._first)) is not None:
            return values[self._cells]
        raster = read_raster(file, self._first.crs)
        if raster.values.shape != self._first.values.shape or not raster.transform.almost_equals(self._first.transform):
            raise InputError(f"{file}: it is not on the grid of {self._first.path.name}. Put them all on one grid.")
        return raster.values.ravel()[self._cells]


def _header_of(content: bytes) -> bytes:
    found = _HEADER.match(content[:1000])
    return found[0] if found else b""


def _like_the_first(file: Path, header: bytes, first: Raster) -> Values | None:
    """An ASCII grid with the same header needs no GDAL, which takes several times as long over thousands of files."""
    with contextlib.suppress(OSError, ValueError):
        content = file.read_bytes()
        if content.startswith(header) and _header_of(content) == header:
            column = io.BytesIO(content[len(header) :].translate(_A_VALUE_A_LINE))
            read = pd.read_csv(column, sep=";", header=None, dtype=float, na_filter=False)
            values = read.to_numpy().reshape(first.values.size)
            nodata = re.search(rb"nodata_value\s+(\S+)", header, re.IGNORECASE)
            return np.where(values == float(nodata[1]), np.nan, values) if nodata else values
    return None


def _pattern_for(word: str) -> re.Pattern[str]:
    """As a whole word, though a date may follow it at once."""
    return re.compile(r"(?<![^\W\d_])" + r"[\W_]+".join(column_name(word).split("_")) + r"(?![^\W\d_])")


def _element_in(name: str, given: dict[Element, str]) -> Element | None:
    """The file's own name counts before its folders'. An element that is `given` a word is known by that alone."""
    for part in reversed(name.split("/")):
        if named := [element for element, word in given.items() if _pattern_for(word).search(part)]:
            return max(named, key=lambda element: len(given[element]))
        words = re.findall(r"eto|et0|[a-z]+", part)
        words += [f"{first}_{second}" for first, second in itertools.pairwise(words)]
        ranks = {
            element: element.rank(found[0]) or 0
            for element in ELEMENTS
            if element not in given and (found := element.among(words))
        }
        if ranks:
            return min(ranks, key=ranks.__getitem__)
    return None


def _day_in(name: str, file: Path) -> datetime.date:
    """From the last year in its path: then a month and a day, or a day of the year after or before it."""
    parts = _NO_DATE.sub(" ", name).split("/")
    for depth in range(1, len(parts) + 1):
        figures = re.findall(r"\d+", " ".join(parts[-depth:]))
        if dated := [at for at, digits in enumerate(figures) if len(digits) in (4, 6, 7, 8)]:
            at = max(dated, key=lambda at: (len(figures[at]) > 4, figures[at][:2] in ("18", "19", "20", "21"), at))
            year, rest = (
                int(figures[at][:4]),
                [figures[at][4:]] if figures[at][4:] else figures[at + 1 :] or figures[:at][-1:],
            )
            if len(figures[at]) == 6:
                raise refuse_monthly(file, "monthly")
            numbers = [int(digits) for each in rest for digits in ((each[:2], each[2:]) if len(each) == 4 else (each,))]
            with contextlib.suppress(ValueError, IndexError):
                if len(numbers) == 2:
                    return datetime.date(year, *numbers)
                if len(numbers) == 1 and numbers[0]:
                    return days_of(year)[numbers[0] - 1].item()
            break
    raise InputError(f"{file}: its path does not give a day. {_NAMING}")
