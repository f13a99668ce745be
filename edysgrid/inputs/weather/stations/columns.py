"""Which of a station's columns holds an element, and in what unit: by the scenario, its name or the legend."""

import re

from edysgrid.errors import InputError, listing
from edysgrid.inputs.tables import Table, column_name
from edysgrid.inputs.units import Unit, units_in_rows, units_mentioned
from edysgrid.inputs.weather.elements import ELEMENTS, EVAPORATION, Element
from edysgrid.inputs.weather.settings import WeatherKeys

_ALFALFA = re.compile(r"(?<![a-z])(etrs?|alfalfa|tall[ _]crop)(?![a-z])", re.IGNORECASE)
_NOT_ITS_UNIT = re.compile(
    r"\b(resolution|precision|accura|nearest|threshold)[^\n;()]*|\bfrom (mm|milli|inch)\w*"
    r"|\w+-(mm|inch)\b|\w+ ?[x*] ?10+\b",
    re.IGNORECASE,
)


def headed(table: Table, heading: str) -> str | None:
    """The column that a user means, who may leave out its unit."""
    written = {name: table.headings.get(name, name) for name in table.cells}
    wanted = column_name(heading)
    for found in (
        [name for name, text in written.items() if text == heading],
        [name for name, text in written.items() if wanted in (name, column_name(text))],
        [name for name in written if any(element.stem(name) == wanted for element in ELEMENTS)],
    ):
        if len(found) == 1:
            return found[0]
    return None


def not_found(table: Table, label: str, key: str, given: str | None) -> InputError:
    headings = filter(None, (table.headings.get(name, name) for name in table.cells))
    seen = listing([repr(heading[:80]) for heading in headings], 60)
    if given:
        return InputError(f"{table.path}: weather.columns.{key} is {given!r}, but its columns are {seen}. Name one.")
    return InputError(
        f"{table.path}: it has no column of {label} by a known name. Its columns are {seen}. To name one, set "
        f'weather.columns = {{ {key} = "..." }}.'
    )


def candidates(table: Table, element: Element, keys: WeatherKeys) -> list[str]:
    if given := getattr(keys.columns, element.column_key):
        if name := headed(table, given):
            return [name]
        # Another gauge's file, or another year's, may call it something else.
        if len(keys.files) < 2 and not any(path.is_dir() for path in keys.files.values()):
            return []
    taken = {headed(table, heading) for heading in keys.columns.model_dump().values() if heading}
    names = [name for name in table.cells if name not in taken]
    own = columns_of_station(table, keys.station) if keys.station else {}
    if found := element.among_headings(own.values()):
        return [name for name, rest in own.items() if rest in found]
    return element.among_headings(names) or [name for name in names if element.among_headings(_meanings(table, name))]


def column_of(table: Table, element: Element, keys: WeatherKeys) -> str:
    found = candidates(table, element, keys)
    if not found:
        raise not_found(table, element.label, element.column_key, getattr(keys.columns, element.column_key))
    if len(found) > 1:
        both = " and ".join(repr(table.headings.get(name, name)) for name in found)
        raise InputError(
            f"{table.path}: {both} could each be the {element.label}. Name one in weather.columns.{element.column_key}."
        )
    if element is EVAPORATION and _is_for_alfalfa(table, found[0]):
        raise InputError(
            f"{table.path}: {table.headings.get(found[0], found[0])!r} is for alfalfa, and the model needs the grass "
            'reference, ETo. Download that, or set weather.evaporation = "temperature".'
        )
    return found[0]


def _is_for_alfalfa(table: Table, column: str) -> bool:
    """The file's name and title count only if nothing says that it is for grass."""
    is_grass = re.match("et[o0]|pet", column) or re.search(r"(?i)grass|\beto", table.title)
    about = "" if is_grass else f"{table.path.name} {table.title}"
    return bool(_ALFALFA.search(f"{column} {legend_of(table, column)} {about}"))


def columns_of_station(table: Table, station: str) -> dict[str, str]:
    """In a table whose headings name stations: what is left of each of this station's, from its own name on."""
    own = re.compile(rf"(?:.*_)?{re.escape(column_name(station))}_(?:\d+_)?(.+)")
    return {name: found[1] for name in table.cells if (found := own.fullmatch(name))}


def stated_unit(table: Table, column: str, element: Element) -> Unit | None:
    """In its name, a column of units, the legend, or a line of the title that names the element."""
    heading = table.headings.get(column, "")
    # A row of units adds to the name, and not to the heading.
    if unit := element.unit_in(heading) or (column != column_name(heading) and element.unit_in(column)):
        return unit
    if len(found := units_in_rows(table, element.units)) > 1:
        raise InputError(f"{table.path}: its rows are in several units. Use one.")
    found = found or {unit for meaning in _meanings(table, column) if (unit := element.unit_in(meaning))}
    if not found and not re.search(r"0[.,]0?1 |ths? of", _NOT_ITS_UNIT.sub("", legend_of(table, column))):
        lines = [
            line
            for line in re.split("[\n;]", _NOT_ITS_UNIT.sub("", table.title))
            if element.among(column_name(line).split("_"))
        ]
        found = set(units_mentioned("\n".join(lines), element.units[:4]))
    return found.pop() if len(found) == 1 else None


def legend_of(table: Table, column: str) -> str:
    """What the title says in the line that starts with the column's heading, as in `RH = rain (in 0.1 mm)`."""
    words = re.split(r"[\W_]+", column_name(table.headings.get(column, column)))
    key = r"[\W_]+".join(map(re.escape, words))
    found = re.search(rf"^[^\w\n]*(?:\d+-\d+ +)?{key}\b[ \t=:-]+(.+)", table.title, re.IGNORECASE | re.MULTILINE)
    return found[1] if found and words[0] else ""


def _meanings(table: Table, column: str) -> list[str]:
    """The legend in each of its languages, as a name, up to the end of its unit."""
    parts = _NOT_ITS_UNIT.sub("", legend_of(table, column)).split(" / ")
    return [column_name(re.split(r"[);]|\((?![^)]*(?:\b[CFK]|mm|in|ius|heit)\b)", part)[0]) for part in parts if part]
