"""Keeping users' names as text in the tables that we write."""

from typing import Any


def as_text(cell: Any) -> Any:
    """A spreadsheet would run a name as a formula if it began like one."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def csv_cell(value: Any) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else str(as_text(value))
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"\n\r\t') else text
