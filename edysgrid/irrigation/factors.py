"""The tables of factors: the bundled ones, or a user's in their place."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edysgrid.engine.state.records import Floats
from edysgrid.errors import InputError, suggest
from edysgrid.inputs.tables import Table, column_name, read_table

BUNDLED = Path(__file__).resolve().parent / "okanagan"
MANAGEMENTS = ("good", "average", "poor")
KINDS = ("field", "alfalfa", "nursery", "greenhouse")
POWERS = ("kc4", "kc3", "kc2", "kc1", "kc0")
LIMITS = ("min_start_day", "max_start_day", "min_length_days", "max_length_days", "min_end_day", "max_end_day")
CUTS = ("first_cut_days", "second_cut_days", "third_cut_days", "fourth_cut_days")
DEFAULT_PERCOLATION = 0.25

_COLUMNS = {
    "crops": (
        "crop",
        "group",
        "kind",
        "season",
        "rooting_depth_m",
        "availability",
        "drip_factor",
        "stress_factor",
        *POWERS,
    ),
    "systems": ("system", "efficiency", "drip"),
    "soils": ("soil", "available_water_mm_m", "max_evaporation_mm"),
    "seasons": ("season", "start", "end"),
    "season_overrides": ("crop", *LIMITS),
    "alfalfa_cuttings": ("season_length_days", *CUTS),
    "greenhouse": ("month", "crop_coefficient"),
    "soil_water_factors": ("max_deficit_mm", "soil_water_factor"),
    "percolation": ("system", "soil", "max_deficit_mm", *MANAGEMENTS),
}


@functools.lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """Names are the same whatever their case, spaces and punctuation."""
    return column_name(name).replace("_", "")


class Names:
    """The rows of a table, by its first column or any other name that it gives them."""

    def __init__(self, table: Table, column: str, *others: str) -> None:
        self.table, self.listed = table, table.cells[column]
        table.require_unique(**{column: map(plain, self.listed)})
        spellings = [table.cells.get(other, []) for other in others] + [self.listed]
        self._rows = {plain(name): row for names in spellings for row, name in enumerate(names) if name}

    def row(self, name: str) -> int | None:
        return self._rows.get(plain(name))

    def rows(self, names: Iterable[str], kind: str) -> list[int]:
        rows = []
        for name in names:
            if (row := self.row(name)) is None:
                raise InputError(f"{self.table.path}: there is no {kind} {name!r}. {suggest(name, self.listed)}")
            rows.append(row)
        return rows


@dataclass(frozen=True)
class FieldFactors:
    """Of one crop, soil, system and management."""

    max_deficit_mm: float
    max_evaporation_mm: float
    soil_water_factor: float
    stress_factor: float
    drip_factor: float
    efficiency: float
    percolation_factor: float


class Factors:
    def __init__(self, parameters: str, scenario: Path) -> None:
        self.files = _files(parameters, scenario)
        self.tables = {name: read_table(path, _COLUMNS[name]) for name, path in self.files.items()}
        for name, table in self.tables.items():
            if not len(table) and name not in ("season_overrides", "percolation"):
                raise InputError(f"{table.path}: there are no rows below the header. Remove it to use the bundled one.")
        crops, systems, soils = (self.tables[name] for name in ("crops", "systems", "soils"))
        self.crops, self.systems = Names(crops, "crop", "also_called"), Names(systems, "system", "also_called")
        self.soils = Names(soils, "soil", "name", "also_called")
        self.kinds = [KINDS[index] for index in crops.choices("kind", KINDS)]
        self._roots_m = crops.numbers("rooting_depth_m", 0.01, 10) * crops.numbers("availability", 0.01, 1)
        self._drip, self._stress = crops.numbers("drip_factor", 0, 2), crops.numbers("stress_factor", 0, 2)
        self._efficiency, self._drips = systems.numbers("efficiency", 0.01, 1), systems.choices("drip", ("no", "yes"))
        self._water = soils.numbers("available_water_mm_m", 1, 1000, np.nan)
        self._evaporation = soils.numbers("max_evaporation_mm", 0, 1000, np.nan)
        self._soil_water = _by_deficit(self.tables["soil_water_factors"], ["soil_water_factor"])[()].T.copy()
        self._percolation = _by_deficit(self.tables["percolation"], MANAGEMENTS, "system", "soil")

    def soil_water_factor(self, max_deficit_mm: float) -> float:
        return float(np.interp(max_deficit_mm, self._soil_water[0], self._soil_water[1]))

    def percolation_factor(self, system: int, soil: str, max_deficit_mm: float, management: str) -> float | None:
        """From the first row whose deficit is no less, or else the last."""
        like = self.tables["systems"].cells.get("percolates_as", self.systems.listed)[system]
        rows = self._percolation.get((plain(like or self.systems.listed[system]), plain(soil)))
        if rows is None:
            return None
        row = min(int(np.searchsorted(rows[:, 0], max_deficit_mm)), len(rows) - 1)
        return float(rows[row, 1 + MANAGEMENTS.index(management)])

    def of_field(
        self, crop: int, system: int, soil: str, management: str, leaching: float, notes: list[str]
    ) -> FieldFactors:
        row, kind = self.soils.rows([soil], "soil")[0], self.kinds[crop]
        if np.isnan(self._water[row] + self._evaporation[row]):
            notes.append(f"soils.csv has no figures for {soil}, which holds water as the default soil does")
            row = self.soils.rows(["default"], "soil")[0]
        if np.isnan(self._water[row] + self._evaporation[row]):
            raise InputError(f"{self.soils.table.where(row)}: the default soil needs both its figures. Give them.")
        deficit = round(float(self._roots_m[crop] * self._water[row]), 9)
        percolation = leaching if kind == "greenhouse" else self.percolation_factor(system, soil, deficit, management)
        if percolation is None:
            percolation = DEFAULT_PERCOLATION
            notes.append(f"percolation.csv has no {self.systems.listed[system]} on {soil}, which takes {percolation}")
        soil_water = 1.0 if kind == "greenhouse" else self.soil_water_factor(0.0 if kind == "nursery" else deficit)
        drip = self._drip[crop] if self._drips[system] else 1.0
        return FieldFactors(
            deficit, self._evaporation[row], soil_water, self._stress[crop], drip, self._efficiency[system], percolation
        )


def _files(parameters: str, scenario: Path) -> dict[str, Path]:
    folder = scenario.parent / Path(parameters.replace("\\", "/")).expanduser()
    if parameters == BUNDLED.name and not any(path.stem.casefold() in _COLUMNS for path in folder.glob("*")):
        folder = BUNDLED
    if not folder.is_dir():
        raise InputError(f'{scenario}: parameters = {parameters!r} is no folder. Give one, or "{BUNDLED.name}".')
    own = {}
    for path in sorted(folder.resolve().iterdir()):
        if path.suffix.casefold() in (".csv", ".xlsx") and not path.name.startswith((".", "~$")):
            name = path.stem.casefold()
            if name not in _COLUMNS or name in own:
                problem = "is there twice. Keep one." if name in own else f"would be ignored. {suggest(name, _COLUMNS)}"
                raise InputError(f"{path}: this table {problem}")
            own[name] = path
    return {name: own.get(name, BUNDLED / f"{name}.csv") for name in _COLUMNS}


def _by_deficit(table: Table, columns: Iterable[str], *keys: str) -> dict[tuple[str, ...], Floats]:
    """For each combination of the keys: rows of a deficit and its factors, by rising deficit."""
    deficits, labels = (
        table.numbers("max_deficit_mm", 0, 1e4),
        {key: list(map(plain, table.cells[key])) for key in keys},
    )
    table.require_unique(**labels, max_deficit_mm=deficits.tolist())
    values = np.column_stack([deficits, *(table.numbers(column, 0, 10) for column in columns)])
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in np.argsort(deficits).tolist():
        groups.setdefault(tuple(texts[row] for texts in labels.values()), []).append(row)
    return {key: values[rows] for key, rows in groups.items()}
