"""The public interface as plain data: names, their arguments, the commands' flags and the scene's keys."""

import dataclasses
import inspect
import re

import typer

import terrain
from terrain._cli import make_app

TABLES = ("grid", "region", "climate", "water", "layer", "scatter", "render", "export")


def arguments(function):
    """Each argument's kind, position and default."""
    described = {}
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        kind = f"position {position}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else argument.kind.name.lower()
        described[argument.name] = kind if argument.default is argument.empty else f"{kind} = {argument.default!r}"
    return described


def members(instance):
    found = {name: inspect.getattr_static(instance, name) for name in dir(instance) if not name.startswith("_")}
    return {name: arguments(member) if inspect.isfunction(member) else {} for name, member in found.items()}


def python_names():
    land = terrain.build({"grid": {"size": 129}, "step": [{"kind": "fbm"}]})
    names = {name: {} for name in terrain.__all__}
    names |= {name: arguments(getattr(terrain, name)) for name in ("build", "analyze", "fit", "step")}
    for module in (terrain.fields, terrain.profiles):
        names[module.__name__.split(".")[1]] = {name: arguments(getattr(module, name)) for name in dir(module)}
    names["Landscape"] = members(land)
    names["Ground"] = {field.name: {} for field in dataclasses.fields(terrain.Ground)}
    names["Section"] = members(land.section([(0, 0), (900, 900)]))
    names["Analysis"] = members(terrain.analyze(land))
    names["Fit"] = members(terrain.fit(land, erode=False))
    return names


def flags(command=None):
    command = command or typer.main.get_command(make_app())
    found = {flag: {} for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    if hasattr(command, "list_commands"):
        found |= {name: flags(command.get_command(None, name)) for name in command.list_commands(None)}
    return found


def scene_names(run):
    """What `terrain list` names, and the keys of each kind of step and each table."""

    def listed(topic):
        return {name: {} for name in re.findall(r"(?m)^  (\S+)", run("list", topic).out)}

    names = {topic: listed(topic) for topic in ("scenes", "landforms", "formats", "maps", "targets", *TABLES)}
    return names | {"kinds": {kind: listed(kind) for kind in (*listed("models"), *listed("steps"))}}


def interface(run):
    return {"python": python_names(), "flags": flags(), "scenes": scene_names(run)}


def lost(released, current, path=""):
    """The parts of `released` that `current` lacks or has changed. Additions are no loss."""
    if not isinstance(released, dict):
        gained_a_default = " = " not in released and current.startswith(f"{released} = ")
        return [] if released == current or gained_a_default else [f"{path}: was {released}, is {current}"]
    return [
        loss
        for name, part in released.items()
        for loss in (lost(part, current[name], f"{path}/{name}") if name in current else [f"{path}/{name}: is gone"])
    ]
