"""What pydantic finds wrong with a scenario's keys, said in the user's terms."""

from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from edysgrid.errors import suggest

Schema = type[BaseModel]


def sections_in(annotation: Any) -> list[Schema]:
    """The section that a key holds, alone or in a list; several if its `type` chooses between them."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [section for part in get_args(annotation) for section in sections_in(part)]


def type_of(section: Schema) -> str:
    return get_args(section.model_fields["type"].annotation)[0]


def problem_in(error: ValidationError) -> str:
    return _plain(error.errors()[0])


def _plain(found: Any) -> str:
    return found["msg"].removeprefix("Value error, ").replace("Input should", "it should")


def explain(error: ValidationError, schema: Schema) -> str:
    # A misspelt key also leaves the right one missing; the misspelling is the cause.
    first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    names: list[str] = []
    entry, holder, choices = "", schema, [schema]
    for part in first["loc"]:
        if isinstance(part, int):
            entry = f"in {'.'.join(names)} {part + 1}, " if choices else entry
        elif len(choices) > 1:
            choices = [section for section in choices if type_of(section) == part]
            entry = f"{entry.removesuffix(', ')} ({part}), "
        elif part != "[key]":
            names.append(part)
            holder = choices[0] if choices else holder
            field = holder.model_fields.get(part) if choices else None
            choices = sections_in(field.annotation) if field else []
    return entry + _explain(first, ".".join(names), schema, holder, choices)


def _key_names(schema: Schema) -> list[str]:
    names = []
    for name, field in schema.model_fields.items():
        names += [name, *(f"{name}.{key}" for section in sections_in(field.annotation) for key in _key_names(section))]
    return names


def _explain(found: Any, key: str, schema: Schema, holder: Schema, choices: list[Schema]) -> str:
    kind, name = found["type"], key.rpartition(".")[2]
    if kind == "extra_forbidden":
        known = [full.rpartition(".") for full in _key_names(schema)]
        elsewhere = ["".join(parts) for parts in known if parts[2] == name]
        if elsewhere and key not in elsewhere and "type" not in holder.model_fields:
            return f"the key {key!r} is in the wrong section. Did you mean {elsewhere[0]!r}?"
        return f"unknown key {key!r}. {suggest(name, holder.model_fields)}"
    if kind == "missing":
        return f"the key {key!r} is missing. Add it; `edysgrid init` writes an example."
    if kind in ("union_tag_invalid", "union_tag_not_found"):
        tag = str(found["ctx"].get("tag", ""))
        wrong = f"there is no type {tag!r}" if tag else "the key 'type' is missing"
        return f"{wrong}. {suggest(tag, map(type_of, choices))}"
    problem = _plain(found)
    if kind in ("model_type", "model_attributes_type"):
        problem = f"it should be a section, [{key}]"
    if kind == "list_type" and choices:
        problem = f"it should be a list of sections, each headed [[{key}]]"
    problem = problem[0].lower() + problem[1:] + ("" if problem[-1] in ".?" else ".")
    if not key or (kind == "value_error" and isinstance(found["loc"][-1], str) and found["loc"][-1] != name):
        return problem
    return f"{key}: {problem}" if isinstance(found["input"], dict) else f"{key} = {found['input']!r}: {problem}"
