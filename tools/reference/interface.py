"""The pages of commands and of public Python names."""

import dataclasses
import inspect
import textwrap
from typing import Any

import typer

import terrain
from terrain._cli import make_app
from terrain._cli.source import SourceOptions
from tools.reference.markdown import Blocks, code, docstring, paragraphs, table

_SOURCE_OPTIONS = {field.name for field in dataclasses.fields(SourceOptions)}


def commands() -> Blocks:
    group: Any = typer.main.get_command(make_app())
    yield "# Commands"
    yield "`terrain COMMAND --help` prints the same, and `terrain --version` prints the release."
    for name, command in group.commands.items():
        takes_source = {parameter.name for parameter in command.params} >= _SOURCE_OPTIONS
        yield f"## `terrain {name}`"
        yield from paragraphs(command.help)
        if takes_source:
            yield "It takes a [source and its options](#the-source-and-its-options)."
        if hasattr(command, "list_commands"):
            yield f"It is called as `terrain {name} MODEL -o FILE`, with the [model's parameters](models.md) as flags."
        yield _options([option for option in command.params if not (takes_source and option.name in _SOURCE_OPTIONS)])
    yield "## The source and its options"
    yield _options([option for option in group.commands["build"].params if option.name in _SOURCE_OPTIONS])


def python() -> Blocks:
    yield "# Python names"
    yield (
        "These names are the public interface, and [Python](../python.md) shows them in use. The functions of "
        "`terrain.fields` and `terrain.profiles` are listed under [model parameters](models.md)."
    )
    public = {name: getattr(terrain, name) for name in terrain.__all__}
    for name, thing in public.items():
        if inspect.isfunction(thing):
            yield f"## `terrain.{name}`"
            yield _signature(f"terrain.{name}", thing)
            yield from docstring(thing)
    for name, thing in public.items():
        if inspect.isclass(thing):
            yield f"## `terrain.{name}`"
            yield from _class(name, thing)


def _options(options: list[Any]) -> str:
    return table(("Option", "Value", "Meaning"), map(_option, options))


def _option(option: Any) -> tuple[str, str, str]:
    values = " or ".join(map(code, option.metavar.split("|"))) if option.metavar else ""
    if option.param_type_name == "argument":
        return values or code(option.name.upper()), "", option.help or ""
    return code(*option.opts, *option.secondary_opts), values, option.help or ""


def _class(name: str, owner: type) -> Blocks:
    yield from docstring(owner)
    if dataclasses.is_dataclass(owner):
        yield f"Its fields are {code(*(field.name for field in dataclasses.fields(owner)))}."
    members = {key: member for key, member in vars(owner).items() if not key.startswith("_")}
    properties = [(code(key), member.__doc__ or "") for key, member in members.items() if isinstance(member, property)]
    yield table(("Property", "Holds"), properties)
    for key, member in members.items():
        if inspect.isfunction(member):
            yield f"### `{name}.{key}`"
            yield _signature(key, member)
            yield from docstring(member)


def _signature(name: str, function: Any) -> str:
    """Without annotations, which name private types and are printed differently by each version of Python."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for key, parameter in inspect.signature(function).parameters.items()
        if key != "self"
    ]
    call = textwrap.fill(f"{name}{inspect.Signature(parameters)}", 80, subsequent_indent=" " * (len(name) + 1))
    # The language is not named, or the formatter would take the signature for a call.
    return f"```\n{call}\n```"
