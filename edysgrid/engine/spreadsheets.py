"""Keeping users' names as text in the tables that we write."""

from typing import Any


def as_text(cell: Any) -> Any:
    """A spreadsheet would run a name as a formula if it began like one."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
