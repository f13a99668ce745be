"""The report as one file that needs no other, and no network."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from edysgrid.engine.run_folder import REPORT_OPENING, is_report
from edysgrid.engine.storage import Location, locate, replace_file
from edysgrid.errors import InputError
from edysgrid.outputs.report.contents import Contents
from edysgrid.outputs.report.parts import LETTERS
from edysgrid.outputs.stored_run import StoredRun


def write_report(folders: Sequence[str | Path], out: str | Path | None, units: str | None, overwrite: bool) -> Location:
    first = StoredRun(folders[0], units)
    runs = [first, *(StoredRun(folder, first.units) for folder in folders[1:])]
    path = locate(out) if out else (runs[-1].folder.comparison if runs[1:] else first.folder.report)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --out a file's name, such as {path / 'report.html'}.")
    if path.exists() and not (overwrite or is_report(path)):
        raise InputError(f"{path} already exists, and is not a report. Choose another with --out, or pass --overwrite.")
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    pages.filters["kind"] = lambda part: type(part).__name__
    page = pages.get_template("page.html").render(runs=runs, letters=LETTERS, sections=Contents(runs).sections())
    try:
        replace_file(path, REPORT_OPENING + page)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place with --out.") from error
    return path
