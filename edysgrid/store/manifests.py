"""The JSON file that says what a folder holds, and in which version of its format. From format 2 it has a checksum."""

import json
from collections.abc import Callable
from typing import Any

from edysgrid.errors import DamageError, InputError
from edysgrid.store.checksums import is_intact, with_checksum
from edysgrid.store.files import Location, read_text, replace_file

Manifest = dict[str, Any]


def parse_manifest(path: Location) -> Manifest:
    """Unchecked, and empty if it cannot be read."""
    try:
        manifest = json.loads(read_text(path))
    except (OSError, ValueError, RecursionError):
        return {}
    return manifest if isinstance(manifest, dict) else {}


def read_manifest(
    path: Location, kind: str, latest_version: int, is_complete: Callable[[Manifest], bool], saved: str
) -> Manifest:
    """`saved` tells the user what is left if it is damaged."""
    manifest = parse_manifest(path)
    version = manifest.get("format_version") if manifest.get("format") == kind else None
    if isinstance(version, int) and version > latest_version:
        raise InputError(
            f"{path} has format version {version}, and this edysgrid reads up to {latest_version}. Upgrade edysgrid."
        )
    is_unchecked = version == 1 and not manifest.keys() & {"checksum", "checksums"}
    if not (version and (is_complete(manifest) if is_unchecked else is_intact(manifest))):
        raise DamageError(f"{path} is damaged, or was not written by edysgrid. {saved}")
    return manifest


def write_manifest(path: Location, manifest: Manifest) -> None:
    replace_file(path, json.dumps(with_checksum(manifest), indent=2) + "\n", durable=True)
