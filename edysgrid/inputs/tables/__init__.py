"""Users' tables, in CSV or xlsx, read so that every complaint can name its line."""

from edysgrid.inputs.tables.reading import read_table
from edysgrid.inputs.tables.table import Table, column_name

__all__ = ["Table", "column_name", "read_table"]
