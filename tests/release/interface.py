"""All that this version offers its users, as lines of text.

At a release, `python -m tests.release.interface tests/stored/VERSION/interface.json` stores them.
"""

import functools
import inspect
import json
import sys
import tempfile
import typing
from pathlib import Path

import click

import edysgrid
import edysgrid.bmi
from edysgrid.cli import main
from edysgrid.edys.parameters.schema import SCHEMAS
from edysgrid.inputs.ensemble_file import EnsembleKeys
from edysgrid.inputs.key_errors import sections_in, type_of

STORED = Path(__file__).parents[1] / "stored"
END_POINT = [{"name": "cover", "variable": "cover"}]
# Between them, the scenarios of each model have every table that it can write.
SCENARIOS = {
    "edys": [
        ("inputs", {"output": {"tables": "all", "end_point": END_POINT, "units": "english"}}),
        ("inputs", {"output": {"tables": "all", "end_point": END_POINT}, "resolution": "plot"}),
    ],
    "irrigation": [("district", {"output": {"tables": "all", "by": ["purveyor", "landscape"]}})],
    "forest-carbon": [("wood", {"output": {"by": None}, "fire": {"ignitions_per_km2": 1, "spread_probability": 0.2}})],
    "soil": [("lawn/scenario.toml", {})],
    "groundwater": [("lawn/spring.toml", {})],
    "savanna": [("tussock", {})],
}


class Interface:
    def __init__(self):
        self.offered, self.required = set(), set()

    def add(self, owner, name, is_required=False):
        self.offered |= {owner, f"{owner}: {name}"}
        if is_required:
            self.required.add((owner, name))

    def as_json(self):
        return {"offered": sorted(self.offered), "required": sorted(map(list, self.required))}


def python_names(found):
    for module in (edysgrid, edysgrid.plots, edysgrid.climate, edysgrid.processes, edysgrid.bmi):
        for name in module.__all__:
            found.add(module.__name__, name)
            value, dotted = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(value):
                _arguments(found, dotted, value)
            elif inspect.isclass(value):
                _members(found, dotted, value)


def _members(found, dotted, kind):
    for base in kind.__mro__[1:]:
        found.add(dotted, f"is a {base.__name__}")
    for name, member in vars(kind).items():
        if name == "__init__" or not name.startswith("_"):
            found.add(dotted, name)
            if inspect.isfunction(member):
                _arguments(found, f"{dotted}.{name}", member)
            elif isinstance(member, property) and member.fset:
                found.add(dotted, f"{name} can be set")


def _arguments(found, dotted, function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            keys = typing.get_args(each.annotation)
            for key in keys[0].__annotations__ if keys else ["any keyword"]:
                found.add(dotted, key)
        elif each.kind is each.VAR_POSITIONAL:
            found.add(dotted, "any further arguments")
        else:
            found.add(dotted, each.name, each.default is each.empty)
            if each.kind is not each.KEYWORD_ONLY:
                found.add(dotted, f"{each.name} is argument {position + 1}")
            if each.default is not each.empty:
                found.add(dotted, f"{each.name} = {each.default!r}")


def commands(found):
    for name, command in {"": main, **main.commands}.items():
        owner = f"edysgrid {name}".strip()
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        for each in command.params:
            for word in [f"argument {arguments.index(each) + 1}"] if each in arguments else each.opts:
                found.add(owner, word, each.required)
                forms = ["takes no value"] * getattr(each, "is_flag", False)
                forms += ["repeats"] * (each.multiple or each.nargs < 0)
                for form in (*forms, *getattr(each.type, "choices", ())):
                    found.add(owner, f"{word} {form}")


def _choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [choice for part in typing.get_args(annotation) for choice in _choices(part)]


def _keys(found, owner, section):
    for name, field in section.model_fields.items():
        found.add(owner, name, field.is_required())
        for choice in _choices(field.annotation):
            found.add(owner, f"{name} = {choice!r}")
        if field.title:
            found.add(owner, field.title)
        inner = sections_in(field.annotation)
        for each in inner:
            _keys(found, f"{owner} {name}" + (f" ({type_of(each)})" if len(inner) > 1 else ""), each)


def ensemble_keys(found):
    _keys(found, "keys", EnsembleKeys)


def parameter_tables(found):
    for table, schema in SCHEMAS.items():
        for column, kind in schema.columns.items():
            found.add(f"{table}.csv", column, getattr(kind, "neutral", None) is None)
            for choice in getattr(kind, "allowed", ()):
                found.add(f"{table}.csv", f"{column} = {choice}")


def _headers(found, folder):
    for table in folder.glob("*.csv"):
        for column in table.read_text(encoding="utf-8-sig").partition("\n")[0].split(","):
            found.add(f"table {table.stem}", column.strip())


def calibration_tables(found):
    with tempfile.TemporaryDirectory() as out:
        meadow, ranges = STORED / "0.1.0/meadow", [{"measure": "perennial_pct", "low": 1, "high": 90}]
        scenario = edysgrid.load(meadow, calibration={"max_steps": 1, "ranges": ranges})
        for column in edysgrid.calibrate(scenario, meadow / "observed.csv", out, progress=False):
            found.add("scores", column)
        _headers(found, Path(out, "report"))


def model(name, found):
    for path, keys in SCENARIOS[name]:
        scenario = edysgrid.load(STORED / path, years=1, **keys)
        _keys(found, "keys", type(scenario._settings))
        for variable in scenario._simulation.registry.savable.values():
            found.add("variables", f"{variable.name} ({variable.unit}) over {variable.dim_names}")
        for variable in scenario._simulation.default_outputs:
            found.add("saved by default", variable)
        with tempfile.TemporaryDirectory() as out:
            edysgrid.run(scenario, out, progress=False)
            _headers(found, Path(out, "tables"))


PARTS = {part.__name__: part for part in (python_names, commands, ensemble_keys, parameter_tables, calibration_tables)}
PARTS |= {name: functools.partial(model, name) for name in SCENARIOS}


def interface(part):
    PARTS[part](found := Interface())
    return found.as_json()


if __name__ == "__main__":
    whole = {part: interface(part) for part in PARTS}
    with Path(sys.argv[1]).open("x", encoding="utf-8") as file:
        json.dump(whole, file, indent=0)
