"""The folder that a run writes, and the rules that keep it and its neighbours from harm."""

import contextlib
import csv
import datetime
import io
import urllib.parse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from edysgrid.engine.stepping.stepper import MonthReport
from edysgrid.errors import InputError
from edysgrid.store.cell_logs import EMPTY, Mark
from edysgrid.store.checkpoints import SEAL, checkpoints_in
from edysgrid.store.csv_writer import as_text, csv_rows
from edysgrid.store.files import Location, is_local, locate, read_text, remove, replace_file
from edysgrid.store.manifests import read_manifest, write_manifest
from edysgrid.store.summary_store import SummaryStore

FORMAT, FORMAT_VERSION = "edysgrid-run", 1
ENSEMBLE_MANIFEST = "ensemble.json"
REPORT_OPENING = '<!doctype html><meta name="generator" content="edysgrid">'
_PROPERTY_REPORTS = "property-*.html"


def is_report(path: Location) -> bool:
    """Whether it is one that edysgrid wrote, and so may replace."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(len(REPORT_OPENING)) == REPORT_OPENING.encode()
    return False


class RunFolder:
    def __init__(
        self,
        path: str | Path,
        model_tables: dict[str, list[str]] | None = None,
        final_tables: Sequence[str] = (),
        logs: Sequence[str] = (),
    ) -> None:
        """`model_tables` has the columns of each table that grows year by year. Final ones are written last."""
        self.model_tables, self.final_tables = model_tables or {}, list(final_tables)
        self.logs = list(logs)
        self.path = locate(path)
        self.manifest = self.path / "run.json"
        self.results = self.path / "results.zarr"
        self.checkpoints = self.path / "checkpoints"
        self.scenario = self.path / "resolved-scenario.toml"
        self.log_file = self.path / "run.log"
        self.tables = self.path / "tables"
        self.summaries = SummaryStore(self.path / "summaries")
        self.report, self.comparison = self.path / "report.html", self.path / "comparison.html"
        self.residuals_table = self.tables / "residuals.csv"
        self.transport_table = self.tables / "transport.csv"

    def _listed(self, key: str) -> list[str]:
        """The tables of the run that is in the folder."""
        return self.read_manifest().get(key, []) if self.manifest.exists() else []

    def _monthly_tables(self) -> list[Location]:
        return [self.residuals_table, self.transport_table, *map(self.table, self._listed("tables"))]

    def table(self, name: str) -> Location:
        return self.tables / Path(f"{name}.csv").name

    def _final(self) -> list[Location]:
        pages = (self.report, self.comparison, *self.path.glob(_PROPERTY_REPORTS))
        return [*map(self.table, self._listed("final_tables")), *filter(is_report, pages)]

    def property_report(self, name: str) -> Location:
        return self.path / _PROPERTY_REPORTS.replace("*", urllib.parse.quote(name.strip(), safe="").replace("%", "_"))

    def _written(self) -> list[Location]:
        files = [self.results, self.scenario, self.log_file, *self._monthly_tables(), *self._final()]
        files += map(self.table, self._listed("logs"))
        files += [*checkpoints_in(self.checkpoints).values(), *self.summaries.files()]
        return [path for path in files if path.exists() or path.is_symlink()]

    def check_free(self, overwrite: bool) -> None:
        """Refuse if starting a run here would replace anything without leave."""
        if (self.path / ENSEMBLE_MANIFEST).exists():
            raise InputError(f"{self.path} holds an ensemble. Choose another folder for a single run.")
        if self.manifest.exists():
            self.read_manifest()
            if not overwrite:
                raise InputError(
                    f"{self.path} already holds a run. Choose another folder, or pass --resume to continue it "
                    "or --overwrite to replace it."
                )
        written, tables = self._written(), map(self.table, [*self.model_tables, *self.final_tables, *self.logs])
        found = [] if self.manifest.exists() else [path for path in written if path.suffix != ".html"]
        found += [path for path in tables if path.exists() and path not in written]
        if found:
            raise InputError(f"{found[0]} is in the way, and no run wrote it. Choose another folder, or move it.")

    def check_apart(self, inputs: dict[str, Path]) -> None:
        written = [path.resolve() for path in self._written()] if is_local(self.path) else []
        for key, path in inputs.items():
            if any(map(path.resolve().is_relative_to, written)):
                raise InputError(f"{self.path}: a run here would replace its own {key}, {path}. Choose another folder.")

    def create(self, manifest: dict[str, Any]) -> None:
        # First, so that a folder left half cleared is still known for a run, with no results.
        manifest = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "times_complete": 0,
            "checkpoints": [],
        } | manifest
        write_manifest(self.manifest, manifest | {key: self._listed(key) for key in ("tables", "final_tables", "logs")})
        self.clear()
        self.update_manifest(tables=list(self.model_tables), logs=self.logs)

    def clear(self) -> None:
        for path in self._written():
            remove(path)

    def drop_final_tables(self) -> None:
        """They, and any report, are about to be out of date."""
        for path in self._final():
            if path.exists():
                remove(path)
        self.update_manifest(final_tables=self.final_tables)

    def read_manifest(self) -> dict[str, Any]:
        if not self.manifest.is_file():
            raise InputError(f"{self.path} holds no run: there is no run.json. Give the folder that a run wrote.")
        return read_manifest(self.manifest, FORMAT, FORMAT_VERSION)

    def update_manifest(self, **changes: Any) -> None:
        write_manifest(self.manifest, self.read_manifest() | changes)

    def checkpoint(self, year: int) -> Location:
        return self.checkpoints / f"{year}.zarr"

    def complete_checkpoints(self) -> dict[int, Location]:
        """Those that the manifest vouches for and any older that are sealed, less those that have been moved away."""
        listed = self.read_manifest()["checkpoints"]
        return {
            year: path
            for year, path in checkpoints_in(self.checkpoints).items()
            if year in listed or (year < max(listed, default=0) and (path / SEAL).exists())
        }

    def drop_checkpoints(self, but: Iterable[int]) -> None:
        for year in checkpoints_in(self.checkpoints).keys() - set(but):
            if (self.checkpoint(year) / SEAL).exists():
                remove(self.checkpoint(year) / SEAL)
            remove(self.checkpoint(year))

    def check_tables(self) -> None:
        for table in self._monthly_tables():
            try:
                _rows_until(table, 0)
            except (FileNotFoundError, ValueError) as error:
                raise InputError(
                    f"{table} is missing, or is not as the run wrote it. Put it back, or pass --overwrite."
                ) from error

    def log_marks(self, year: int) -> dict[str, Mark]:
        """Where each of the cells' logs stood at the end of that year."""
        manifest = self.read_manifest()
        marks = manifest.get("log_marks", {}).get(str(year), {})
        return {name: marks.get(name, EMPTY) for name in manifest.get("logs", [])}

    def log(self, message: str) -> None:
        """A log that cannot be written is no reason to stop."""
        line = f"{datetime.datetime.now().astimezone().isoformat(timespec='seconds')} {message}\n"
        with contextlib.suppress(OSError):
            if is_local(self.path):
                with self.log_file.open("a", encoding="utf-8", errors="replace") as file:
                    file.write(line)
            else:
                replace_file(self.log_file, (read_text(self.log_file) if self.log_file.exists() else "") + line)

    def save_reports(self, reports: list[MonthReport], units: dict[str, str]) -> None:
        _append(
            self.residuals_table,
            ["month", "budget", "unit", "largest_residual"],
            ([r.month, name, units[name], b.largest_residual] for r in reports for name, b in r.balances.items()),
        )
        sides = ["material", "unit", "left_cells", "reached_cells", "crossed_edge", "residual"]
        _append(
            self.transport_table,
            ["month", *sides],
            ([r.month, *(getattr(moved, side) for side in sides)] for r in reports for moved in r.transport),
        )
        for name in self._listed("tables"):
            # A run that an earlier version began keeps its own columns.
            columns = _rows_until(self.table(name), 0)[0][1:] if self.table(name).exists() else self.model_tables[name]
            rows = ([r.month, *(row[key] for key in columns)] for r in reports for row in r.tables.get(name, []))
            _append(self.table(name), ["month", *columns], rows)

    def drop_reports_after(self, year: int) -> None:
        for table in self._monthly_tables():
            if table.exists():
                replace_file(table, csv_rows(_rows_until(table, year)))


def _rows_until(table: Location, year: int) -> list[list[str]]:
    header, *rows = filter(None, csv.reader(io.StringIO(read_text(table))))
    return [header, *(row for row in rows if int(row[0][:4]) <= year)]


def _append(path: Location, header: list[str], rows: Iterable[list[Any]]) -> None:
    earlier = read_text(path) if path.exists() else csv_rows([header])
    replace_file(path, earlier + csv_rows(map(as_text, row) for row in rows))
