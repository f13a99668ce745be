"""Telling the pages that edysgrid wrote from a user's own."""

import contextlib

from edysgrid.store.files import Location

REPORT_OPENING = '<!doctype html><meta name="generator" content="edysgrid">'


def is_report(path: Location) -> bool:
    """Whether it is one that edysgrid wrote, and so may replace."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(len(REPORT_OPENING)) == REPORT_OPENING.encode()
    return False


def beside(path: Location) -> Location:
    """Where a report goes if the user has made the file of its usual name their own."""
    return path.with_name(f"{path.stem}.new{path.suffix}")
