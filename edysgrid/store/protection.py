"""Keeping a command's output from replacing a run's inputs, or the files that its numbers are read from."""

import contextlib
import hashlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from edysgrid.errors import InputError
from edysgrid.store.files import Location, is_local
from edysgrid.store.run_folder import ENSEMBLE_MANIFEST, RunFolder

_QUOTED = re.compile(r"""=\s*["']([^"'\n]+)["']""")
_LARGEST_SCENARIO_BYTES = 1 << 22


def check_replaceable(targets: Iterable[Location], runs: Iterable[RunFolder]) -> None:
    """An input is known by its path, by its content if it has moved, or by a scenario beside it that names it."""
    manifests = {run: run.read_manifest() for run in runs}
    for target in (target for target in targets if target.exists()):
        for run, manifest in manifests.items():
            if _is_part_of(target, run):
                raise InputError(f"{target} is a part of the run in {run.path}. Choose another name.")
            if is_local(target) and _is_input(target, manifest):
                raise InputError(f"{target} is an input of the run in {run.path}, and would be lost. Write elsewhere.")
        if is_local(target) and (scenario := _scenario_naming(target)):
            raise InputError(f"{target} is an input of {scenario.name}, and would be lost. Write elsewhere.")


def _is_part_of(target: Location, run: RunFolder) -> bool:
    own = [run.manifest, run.scenario, run.results, run.checkpoints, run.summaries, run.checksums]
    own.append(run.path.parent.parent / ENSEMBLE_MANIFEST)
    if is_local(target) and is_local(run.path):
        return any(target.resolve().is_relative_to(path.resolve()) for path in own)
    return any(f"{target}/".startswith(f"{path}/") for path in own)


def _is_input(target: Path, manifest: dict[str, Any]) -> bool:
    """So is every file in a folder that is one, such as that of the weather, unless the folder is another run's."""
    paths = map(Path, _texts([manifest.get("input_files"), manifest["scenario"] | {"title": ""}]))
    for path in filter(Path.is_absolute, paths):
        with contextlib.suppress(OSError, ValueError):
            is_run = (path / "run.json").exists() or (path / ENSEMBLE_MANIFEST).exists()
            if any(map(path.samefile, [target] if is_run else [target, *target.resolve().parents])):
                return True
    if not target.is_file():
        return False
    with target.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() in manifest["input_sha256"].values()


def _scenario_naming(target: Path) -> Path | None:
    for scenario in target.parent.glob("*.toml"):
        with contextlib.suppress(OSError), scenario.open(encoding="utf-8", errors="replace") as file:
            text = re.sub(r"(?m)^\s*#.*", "", file.read(_LARGEST_SCENARIO_BYTES))
            named = [Path(name).as_posix().casefold() for name in _QUOTED.findall(text)]
            if target.name.casefold() in named or target.name == scenario.name:
                return scenario
    return None


def _texts(keys: Any) -> Iterator[str]:
    if isinstance(keys, str):
        yield keys
    elif isinstance(keys, dict | list):
        for value in keys.values() if isinstance(keys, dict) else keys:
            yield from _texts(value)
