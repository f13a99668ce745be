"""The JSON file that says what a folder holds, and in which version of its format."""

import json
from typing import Any

from edysgrid.errors import InputError
from edysgrid.store.files import Location, read_text, replace_file


def read_manifest(path: Location, kind: str, latest_version: int) -> dict[str, Any]:
    try:
        manifest = json.loads(read_text(path))
    except (OSError, ValueError):
        manifest = None
    if not isinstance(manifest, dict) or manifest.get("format") != kind:
        raise InputError(f"{path} is damaged, or was not written by edysgrid. Choose another folder.")
    if manifest["format_version"] > latest_version:
        raise InputError(
            f"{path.parent} has format version {manifest['format_version']}, and this edysgrid reads up to "
            f"{latest_version}. Upgrade edysgrid."
        )
    return manifest


def write_manifest(path: Location, manifest: dict[str, Any]) -> None:
    replace_file(path, json.dumps(manifest, indent=2) + "\n")
