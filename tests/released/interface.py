"""What a program can rely on, read from whichever strauss_scr is installed."""

import argparse
import ast
import inspect
import json
from importlib import import_module
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/interface.json"))


def defined_in(module):
    """The public names that a module's own source defines."""
    names = []
    for node in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names += [name.id for name in ast.walk(target) if isinstance(name, ast.Name)]
    return [name for name in names if not name.startswith("_")]


def arguments(function):
    """Each argument as `name`, `*name` if it is keyword-only, and with `=default` if plain."""
    found = []
    for name, argument in inspect.signature(function).parameters.items():
        stars = {argument.KEYWORD_ONLY: "*", argument.VAR_KEYWORD: "**"}.get(argument.kind, "")
        plain = isinstance(argument.default, str | int | float | tuple | list | None)
        default = f"={argument.default!r}" if plain else "=..."
        found.append(stars + name + default * (argument.default is not argument.empty))
    return found


def describe(thing):
    """A function's arguments, a class's members, or None for any other value."""
    if inspect.isfunction(thing):
        return arguments(thing)
    if not inspect.isclass(thing) or issubclass(thing, Exception):
        return None
    if issubclass(thing, BaseModel):  # which has no signature until it is first used
        thing.model_rebuild()
    ours = [base for base in thing.__mro__ if base.__module__.startswith("strauss_scr")]
    names = {name for base in ours for name in vars(base) if not name.startswith(("_", "model_"))}
    members = {name: getattr(thing, name) for name in sorted(names)}
    return {"()": arguments(thing)} | {
        name: arguments(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
        for name, member in members.items()
    }


def flags():
    """Each command's flags, with the choices that its help lists."""
    parser = import_module("strauss_scr.cli").build_parser()
    (commands,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: list(action.choices or ())
            or str(action.metavar).split("|") * ("|" in str(action.metavar))
            for action in command._actions
            for flag in action.option_strings
        }
        for name, command in commands.choices.items()
    }


def config_keys(annotation, within=""):
    """Every key under a section, as dotted paths."""
    keys = []
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            key = within + (field.alias or name)
            keys += [key, *config_keys(field.annotation, f"{key}.")]
    return keys + [key for inner in get_args(annotation) for key in config_keys(inner, within)]


def columns(folder):
    """The headings of each result table under a folder, and the keys of each evidence.json."""
    patterns = ("*.csv", "tables/*.csv", "studies/*/*.csv", "surveys/example/**/*.csv")
    tables = {file for pattern in patterns for file in folder.glob(pattern)}
    found = {file: file.read_text().splitlines()[0].split(",") for file in tables}
    for file in folder.glob("surveys/example/**/*.json"):
        found[file] = list(json.loads(file.read_text()))
    return {file.relative_to(folder).as_posix(): found[file] for file in sorted(found)}
