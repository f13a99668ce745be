"""Writing an example's scenario and inputs."""

from pathlib import Path

from edysgrid.errors import InputError


def write_files(folder: Path, files: dict[str, bytes]) -> Path:
    """Returns the scenario's path. A file that differs is never replaced."""
    try:
        for name, content in files.items():
            if (folder / name).exists() and (folder / name).read_bytes() != content:
                raise InputError(f"{folder / name} already exists, and would be replaced. Choose another folder.")
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot write here ({error.strerror}). Choose another folder.") from error
    return folder / "scenario.toml"
