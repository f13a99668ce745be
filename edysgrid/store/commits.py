"""Beginning a run's folder, committing each year to it, and going back to a checkpoint.

`run.json` is the one record of what is finished. All else is forced to the disk before it, or can be made again.
"""

import shutil
from collections.abc import Callable
from typing import Any

import tomli_w

from edysgrid import __version__
from edysgrid.engine.stepping.simulation import Simulation
from edysgrid.engine.stepping.stepper import MonthReport
from edysgrid.errors import InputError
from edysgrid.store.checkpoints.checking import SEAL
from edysgrid.store.checkpoints.tiles import seal_checkpoint
from edysgrid.store.checksums import START, RunChecksums
from edysgrid.store.files import remove, replace_file, replacing, set_aside, sync, with_folders
from edysgrid.store.manifests import Manifest
from edysgrid.store.results.chunks import CheckedChunks
from edysgrid.store.results.metadata import checksum_of_listing
from edysgrid.store.results.writing import ResultWriter
from edysgrid.store.run_folder import RunFolder, finished_years
from edysgrid.store.summary_store import background_files, summary_files, year_file
from edysgrid.store.tables.cell_logs import EMPTY, check_log, cut_log, extend_log


def begin_run(folder: RunFolder, writer: ResultWriter, simulation: Simulation, manifest: dict[str, Any]) -> None:
    folder.create(manifest)
    attrs = {"title": manifest["scenario"]["title"], "source": f"edysgrid {__version__}"}
    listing, written = writer.create(simulation, attrs)
    writer.publish(listing, 0, None, is_first=True)
    lists = folder.write_listed(START, {}, written)
    files = [*(folder.path / name for name in written), folder.checksums / f"{START}.json"]
    sync(with_folders(files, folder.path))
    folder.update_manifest(checksums=lists, results_checksum=checksum_of_listing(listing))


class Committer:
    def __init__(
        self, folder: RunFolder, writer: ResultWriter, simulation: Simulation, year: int, tell: Callable[[str], None]
    ) -> None:
        """It goes on from the end of `year`, and changes nothing until it is told to `go_back`."""
        self._folder, self._writer, self._simulation, self._year, self._tell = folder, writer, simulation, year, tell
        manifest = folder.read_manifest()
        self._listing = CheckedChunks(RunChecksums.of(folder.path, manifest), manifest).listing
        self._tables = folder.growing_tables(manifest, year)
        self._unwritten: set[str] = set()
        self.marks = folder.log_marks(year)

    def go_back(self, inputs: dict[str, Any]) -> None:
        folder, year, manifest = self._folder, self._year, self._folder.read_manifest()
        times = self._times(year)
        self._writer.publish(self._listing, times, manifest.get("columns"), is_first=bool(times))
        lists = {key: value for key, value in manifest.get("checksums", {}).items() if key == START or int(key) <= year}
        folder.update_manifest(
            times_complete=times,
            checkpoints=list(folder.complete_checkpoints()),
            checksums=lists,
            results_checksum=checksum_of_listing(self._listing),
            first_summary_year=min(folder.stored_summaries(manifest).first_year, year + 1),
            **inputs,
        )
        folder.rewrite(background_files(self._simulation) | self._tables.earlier)
        folder.drop_checkpoints(but=folder.complete_checkpoints())
        for path in summary_files(folder.path, after=year):
            remove(path)
        for path in folder.drop_final_tables():
            self._tell(f"{path} is out of date, and cannot be removed now. Close it before the run ends.")
        for name in sorted(self._tables.lost):
            self._tell(f"{folder.table(name)} is missing or changed, and has no other copy, so it is not continued.")
        self._write_tables()
        self._go_back_in_logs(manifest)
        hashes = (f"# {digest}  {key}\n" for key, digest in inputs["input_sha256"].items())
        header = f"# Resolved by edysgrid {__version__}. SHA-256 of the inputs:\n{''.join(hashes)}"
        replace_file(folder.scenario, header + tomli_w.dumps(inputs["scenario"]), durable=True)

    def commit(self, year: int, reports: list[MonthReport], units: dict[str, str], checkpoints_kept: int) -> None:
        folder, times, columns = self._folder, self._times(year), reports[-1].columns
        written = {path: checksum for report in reports for path, checksum in report.files.items()}
        seal = seal_checkpoint(folder.checkpoint(year), year, self._simulation, written)
        summaries = year_file(year, [report.summary for report in reports])
        summaries |= self._tables.add_year(year, reports, units, folder.model_tables)
        results = {path: checksum for path, checksum in written.items() if path.startswith(folder.results.name)}
        lists = folder.write_listed(year, summaries, results)
        own = [folder.checkpoint(year) / SEAL, folder.checksums / f"{year}.json", *map(folder.table, self.marks)]
        own += [folder.path / path for path in summaries]
        tiles = [folder.path / path for path in written]
        is_synced = set(tiles if self._writer.durable else ())
        sync([path for path in with_folders([*tiles, *own], folder.path) if path not in is_synced])
        earlier = folder.complete_checkpoints()
        kept = [*earlier, year][-checkpoints_kept:]
        logged = {"log_marks": {str(each): folder.log_marks(each) for each in earlier} | {str(year): self.marks}}
        seals = folder.read_manifest().get("checkpoint_checksums", {}) | {str(year): seal}
        folder.update_manifest(
            checkpoint_checksums=seals,
            times_complete=times,
            checkpoints=kept,
            columns=columns,
            checksums=lists,
            **(logged if self.marks else {}),
        )
        self._writer.publish(self._listing, times, columns)
        self._write_tables()
        folder.drop_checkpoints(but=kept)

    def finish(self) -> None:
        for name in self._unwritten:
            replace_file(self._folder.table(name), self._tables.texts[name])

    def _times(self, year: int) -> int:
        return self._writer.times_in(12 * (year - self._writer.start_year + 1))

    def _write_tables(self) -> None:
        """One that a spreadsheet holds open waits for the end of the run."""
        for name in self._tables.texts.keys() - self._unwritten:
            try:
                replace_file(self._folder.table(name), self._tables.texts[name])
            except PermissionError:
                self._unwritten.add(name)
                self._tell(f"{self._folder.table(name)} cannot be replaced now. Close it before the run ends.")

    def _go_back_in_logs(self, before: Manifest) -> None:
        """They are too large to keep twice, so one that the user has changed cannot be written again."""
        folder, logs = self._folder, self._simulation.logs
        for name, mark in list(self.marks.items()):
            try:
                check_log(folder.table(name), mark)
                self._keep_added_rows(name, before)
                cut_log(folder.table(name), mark)
            except InputError:
                self._begin_log_again(name)
            if logs and not self.marks[name][0]:
                self.marks[name] = extend_log(folder.table(name), EMPTY, [[(0, logs.headers[name].encode())]])

    def _begin_log_again(self, name: str) -> None:
        folder, year, path = self._folder, self._year, self._folder.table(name)
        was = f"changed, so it is now {set_aside(path).name}" if path.exists() else "missing"
        self._tell(f"{path} was {was}. A new one starts in {year + 1}.")
        manifest, self.marks[name] = folder.read_manifest(), EMPTY
        folder.update_manifest(
            logs_begun_again=manifest.get("logs_begun_again", {}) | {name: year + 1},
            log_marks=manifest.get("log_marks", {}) | {str(year): folder.log_marks(year) | {name: EMPTY}},
        )

    def _keep_added_rows(self, name: str, before: Manifest) -> None:
        """A run that was killed leaves rows beyond the mark. In one that finished, they are the user's."""
        years, path = finished_years(before), self._folder.table(name)
        mark = before.get("log_marks", {}).get(str(years.stop - 1), {}).get(name)
        if mark and len(years) == before["scenario"]["years"] and path.stat().st_size > mark[0]:
            kept = set_aside(path)
            with kept.open("rb") as source, replacing(path) as copy:
                shutil.copyfileobj(source, copy)
            self._tell(f"{path} had rows added to it, so it is kept as {kept.name}.")
