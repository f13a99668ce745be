"""Reading a scenario's TOML, laying overrides on it, and explaining what is wrong with it."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from edysgrid.errors import InputError, suggest
from edysgrid.inputs.text import read_text

S = TypeVar("S", bound=BaseModel)


def read_settings(path: Path, schema: type[S], overrides: Mapping[str, Any]) -> S:
    """`overrides` has dotted keys, nested dicts, or both."""
    text = read_text(path)
    try:
        keys = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}. Text needs straight quotes, and paths forward slashes."
        ) from error
    _override(keys, overrides)
    try:
        return schema.model_validate(keys, context={"folder": path.parent})
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the cause.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise InputError(f"{path}: {_entry(first['loc'], schema)}{_explain(first, schema)}") from error


def parse_assignment(text: str) -> tuple[str, Any]:
    """`KEY=VALUE`, where the value is TOML or else a bare string."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise InputError(f"--set {text}: write it as KEY=VALUE, for example --set years=2.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key, value


def _override(keys: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    for dotted, value in overrides.items():
        name, _, rest = str(dotted).partition(".")
        if rest or isinstance(value, Mapping):
            if not isinstance(keys.get(name), dict):
                keys[name] = {}
            _override(keys[name], {rest: value} if rest else value)
        elif value is None:
            keys.pop(name, None)
        else:
            keys[name] = value


def section_in(annotation: Any) -> type[BaseModel] | None:
    """The section that a key holds, alone or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


def _key_names(schema: type[BaseModel]) -> list[str]:
    names = []
    for name, field in schema.model_fields.items():
        names.append(name)
        if section := section_in(field.annotation):
            names += [f"{name}.{inner}" for inner in _key_names(section)]
    return names


def _entry(location: tuple[int | str, ...], schema: type[BaseModel]) -> str:
    """Which of a list of sections is at fault, if one is."""
    for depth, part in enumerate(location):
        key = ".".join(map(str, location[:depth]))
        if isinstance(part, int) and any(name.startswith(f"{key}.") for name in _key_names(schema)):
            return f"in {key} {part + 1}, "
    return ""


def _explain(error: Any, schema: type[BaseModel]) -> str:
    key = ".".join(part for part in error["loc"] if isinstance(part, str))
    if error["type"] == "extra_forbidden":
        section, _, name = key.rpartition(".")
        known = [full.rpartition(".") for full in _key_names(schema)]
        elsewhere = ["".join(parts) for parts in known if parts[2] == name]
        if elsewhere:
            return f"the key {key!r} is in the wrong section. Did you mean {elsewhere[0]!r}?"
        return f"unknown key {key!r}. {suggest(name, (parts[2] for parts in known if parts[0] == section))}"
    if error["type"] == "missing":
        return f"the key {key!r} is missing. Add it; `edysgrid init` writes an example."
    problem = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if error["type"] == "model_type":
        problem = f"it should be a section, [{key}]"
    problem = problem[0].lower() + problem[1:] + ("" if problem[-1] in ".?" else ".")
    return f"{key}: {problem}" if isinstance(error["input"], dict) else f"{key} = {error['input']!r}: {problem}"
