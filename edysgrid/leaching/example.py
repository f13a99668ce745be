"""The memo's lawn and its site, with their scenarios, on generated weather."""

from pathlib import Path

from edysgrid.inputs.example_files import write_files


def write_example(folder: Path, with_tables: bool = False) -> Path:
    """Every parameter is a key, so there are no tables to copy."""
    files = sorted(Path(__file__).with_name("lawn").iterdir())
    return write_files(folder, {path.name: path.read_bytes() for path in files})
