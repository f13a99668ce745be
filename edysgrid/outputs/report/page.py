"""The report as one file that needs no other, and no network."""

from collections.abc import Callable, Sequence
from pathlib import Path

import jinja2

from edysgrid.engine.run_folder import REPORT_OPENING, is_report
from edysgrid.engine.storage import Location, locate, replace_file
from edysgrid.errors import InputError
from edysgrid.outputs.forest import contents as forest
from edysgrid.outputs.irrigation import contents as irrigation
from edysgrid.outputs.irrigation import property_report
from edysgrid.outputs.report.contents import Contents
from edysgrid.outputs.report.parts import LETTERS, Section
from edysgrid.outputs.stored_run import StoredRun

_SECTIONS: dict[str, Callable[[Sequence[StoredRun]], list[Section]]] = {
    "edys": lambda runs: Contents(runs).sections(),
    "irrigation": irrigation.sections,
    "forest-carbon": forest.sections,
}


def write_report(folders: Sequence[str | Path], out: str | Path | None, units: str | None, overwrite: bool) -> Location:
    first = StoredRun(folders[0], units)
    runs = [first, *(StoredRun(folder, first.units) for folder in folders[1:])]
    if runs[-1].model != first.model:
        raise InputError(f"A run of {first.model} cannot be compared with one of {runs[-1].model}.")
    path = locate(out) if out else (runs[-1].folder.comparison if runs[1:] else first.folder.report)
    _check_free(path, overwrite)
    sections = _SECTIONS[first.model](runs)
    return _write(path, "Two runs compared" if runs[1:] else first.title, runs, sections)


def write_property_report(
    folder: str | Path, name: str, time: str | None, out: str | Path | None, units: str | None, overwrite: bool
) -> Location:
    run = StoredRun(folder, units)
    path = locate(out) if out else run.folder.property_report(name)
    _check_free(path, overwrite)
    return _write(path, f"Water use report: {run.title}", [run], property_report.sections(run, name, time))


def _check_free(path: Location, overwrite: bool) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --out a file's name, such as {path / 'report.html'}.")
    if path.exists() and not (overwrite or is_report(path)):
        raise InputError(f"{path} already exists, and is not a report. Choose another with --out, or pass --overwrite.")


def _write(path: Location, heading: str, runs: Sequence[StoredRun], sections: Sequence[Section]) -> Location:
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    pages.filters["kind"] = lambda part: type(part).__name__
    page = pages.get_template("page.html").render(heading=heading, runs=runs, letters=LETTERS, sections=sections)
    try:
        replace_file(path, REPORT_OPENING + page)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place with --out.") from error
    return path
