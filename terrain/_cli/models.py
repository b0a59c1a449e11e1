"""`terrain field MODEL` and `terrain profile MODEL`: a subcommand for each model, made from its parameters."""

import inspect
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from terrain._cli.source import Force
from terrain._core.errors import InputError, located, unknown
from terrain._core.files.overwrite_policy import OverwritePolicy
from terrain._core.registry import load

Action = Callable[[str, Any, dict[str, Any], Path, OverwritePolicy], None]


def model_commands(registry: str, action: Action, description: str, output_help: str) -> typer.Typer:
    """`action(name, model class, values given, output, policy)` does the work. Models are imported when named."""

    class Group(TyperGroup):
        def list_commands(self, ctx: Any) -> list[str]:
            return list(load(registry))

        def get_command(self, ctx: Any, cmd_name: str) -> Any:
            models = load(registry)
            if cmd_name.lower() not in models:
                raise unknown("model", cmd_name, models)
            return _command(cmd_name.lower(), models[cmd_name], action, output_help)

    return typer.Typer(
        cls=Group,
        help=description,
        callback=lambda: None,
        no_args_is_help=True,
        subcommand_metavar="MODEL ...",
    )


def _command(name: str, model: Any, action: Action, output_help: str) -> Any:
    from terrain._scene.overrides import parse_value

    def run(output: Path, force: bool, **typed: Any) -> None:
        given = {key: value for key, value in typed.items() if value is not None}
        values = {key: parse_value(value) if isinstance(value, str) else value for key, value in given.items()}
        with located(name):
            policy = OverwritePolicy([output], force, _files_among(values))
            policy.check(output)
            action(name, model, values, output, policy)

    output = Annotated[Path, typer.Option("-o", "--output", metavar="FILE", help=output_help)]
    parameters = [inspect.Parameter("output", inspect.Parameter.KEYWORD_ONLY, annotation=output)]
    parameters += [_flag(key, field) for key, field in model.arguments().items()]
    parameters.append(inspect.Parameter("force", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Force))
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name, help=inspect.getdoc(model), short_help=model.summary())(run)
    return typer.main.get_command(app)


def _files_among(values: dict[str, Any]) -> list[Path]:
    """The files that the values name, found as the model will find them."""
    from terrain._core.declarations.parameters import existing_file

    files = []
    for value in values.values():
        with suppress(InputError):
            files.append(existing_file(value))
    return files


def _flag(key: str, field: Any) -> inspect.Parameter:
    """Values stay text here: the model checks them, so that flags and scenes give the same messages."""
    from terrain._core.declarations.parameters import choices

    flag = key.rstrip("_").replace("_", "-")
    text = field.description or ""
    annotation: Any
    if field.annotation is bool:
        annotation = Annotated[bool | None, typer.Option(f"--{flag}/--no-{flag}", help=text, show_default=False)]
    else:
        if field.default is not None:
            shown = json.dumps(field.default) if isinstance(field.default, tuple) else field.default
            text += f"  [default: {shown}]"
        metavar = "|".join(map(str, choices(field.annotation))) or "VALUE"
        annotation = Annotated[str | None, typer.Option(f"--{flag}", metavar=metavar, help=text, show_default=False)]
    return inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
