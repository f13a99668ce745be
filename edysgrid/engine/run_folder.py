"""The folder that a run writes, and the rules that keep it and its neighbours from harm."""

import csv
import datetime
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from edysgrid.engine.checkpoints import checkpoints_in
from edysgrid.engine.manifests import read_manifest, write_manifest
from edysgrid.engine.spreadsheets import as_text
from edysgrid.engine.stepping import MonthReport
from edysgrid.errors import InputError

FORMAT, FORMAT_VERSION = "edysgrid-run", 1
ENSEMBLE_MANIFEST = "ensemble.json"


class RunFolder:
    def __init__(self, path: str | Path, model_tables: dict[str, list[str]] | None = None) -> None:
        """`model_tables` has the columns of each table that the model will add."""
        self.model_tables = model_tables or {}
        self.path = Path(path).expanduser().absolute()
        self.manifest = self.path / "run.json"
        self.results = self.path / "results.zarr"
        self.checkpoints = self.path / "checkpoints"
        self.scenario = self.path / "resolved-scenario.toml"
        self.log_file = self.path / "run.log"
        self.tables = self.path / "tables"
        self.residuals_table = self.tables / "residuals.csv"
        self.transport_table = self.tables / "transport.csv"

    def _listed_tables(self) -> list[str]:
        """The model's tables in the run that is in the folder."""
        return self.read_manifest().get("tables", []) if self.manifest.exists() else []

    def _monthly_tables(self) -> list[Path]:
        return [self.residuals_table, self.transport_table, *map(self._table, self._listed_tables())]

    def _table(self, name: str) -> Path:
        return self.tables / Path(f"{name}.csv").name

    def _written(self) -> list[Path]:
        files = [self.results, self.scenario, self.log_file, *self._monthly_tables()]
        checkpoints = [path for _, path in checkpoints_in(self.checkpoints, complete_only=False)]
        return [path for path in [*files, *checkpoints] if path.exists() or path.is_symlink()]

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
        found = [] if self.manifest.exists() else self._written()
        found += [path for path in map(self._table, self.model_tables) if path.exists() and path not in self._written()]
        if found:
            raise InputError(f"{found[0]} is in the way, and no run wrote it. Choose another folder, or move it.")

    def check_apart(self, inputs: dict[str, Path]) -> None:
        for key, path in inputs.items():
            if any(path.resolve().is_relative_to(written.resolve()) for written in self._written()):
                raise InputError(f"{self.path}: a run here would replace its own {key}, {path}. Choose another folder.")

    def create(self, manifest: dict[str, Any], overwrite: bool) -> None:
        self.check_free(overwrite)
        try:
            self.checkpoints.mkdir(parents=True, exist_ok=True)
            self.tables.mkdir(exist_ok=True)
            # First, so that a folder left half cleared is still known for a run, with no results.
            manifest = {"format": FORMAT, "format_version": FORMAT_VERSION, **manifest}
            write_manifest(self.manifest, manifest | {"tables": self._listed_tables()})
            self.clear()
            write_manifest(self.manifest, manifest | {"tables": list(self.model_tables)})
        except OSError as error:
            raise InputError(f"{self.path}: cannot write here ({error.strerror}). Choose another folder.") from error

    def clear(self) -> None:
        for path in self._written():
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()

    def read_manifest(self) -> dict[str, Any]:
        if not self.manifest.is_file():
            raise InputError(f"{self.path} holds no run: there is no run.json. Give the folder that a run wrote.")
        return read_manifest(self.manifest, FORMAT, FORMAT_VERSION)

    def mark_complete(self, times: int) -> None:
        write_manifest(self.manifest, self.read_manifest() | {"times_complete": times})

    def log(self, message: str) -> None:
        with self.log_file.open("a", encoding="utf-8") as file:
            file.write(f"{datetime.datetime.now().astimezone().isoformat(timespec='seconds')} {message}\n")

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
        for name, columns in self.model_tables.items():
            rows = ([r.month, *(row[key] for key in columns)] for r in reports for row in r.tables.get(name, []))
            _append(self._table(name), ["month", *columns], rows)

    def drop_reports_after(self, year: int) -> None:
        for table in self._monthly_tables():
            if table.exists():
                lines = table.read_text(encoding="utf-8").splitlines(keepends=True)
                kept = [line for line in lines[1:] if line.endswith("\n") and int(line[:4]) <= year]
                table.write_text("".join(lines[:1] + kept), encoding="utf-8")


def _append(path: Path, header: list[str], rows: Iterable[list[Any]]) -> None:
    is_new = not path.exists()
    with path.open("a", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        if is_new:
            writer.writerow(header)
        writer.writerows(map(as_text, row) for row in rows)
