"""The command line: a thin shell over the Python API."""

import importlib
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer

from terrain import InputError, TerrainWarning, __version__

_COMMANDS = ("build", "render", "map", "view", "section", "analyze", "fit", "field", "profile", "list", "new", "schema")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"terrain {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Believable landscapes from a seed or a small scene file. Start with: terrain build alps"""


def make_app(commands: Sequence[str] = _COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for name in commands:
        command = importlib.import_module(f"terrain._cli.commands.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exit status: 0 done, 2 bad input, 1 anything else. TERRAIN_DEBUG=1 shows tracebacks."""
    from terrain._cli.display import showing_progress

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # As an exception, a polite kill lets temporary files be removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings(), showing_progress():
            warnings.simplefilter("default", TerrainWarning)
            warnings.showwarning = _show_warning
            # Setting up the commands that are not called would cost more than some of them do.
            called = [name for name in (sys.argv[1:] if arguments is None else arguments)[:1] if name in _COMMANDS]
            make_app(called or _COMMANDS)(arguments, prog_name="terrain")
    except InputError as error:
        _fail(str(error), 2)
    except KeyboardInterrupt:
        _fail("interrupted", 1)
    except SystemExit as stop:
        if stop.code == 130:
            _fail("interrupted", 1)
        raise
    except Exception as error:
        if os.environ.get("TERRAIN_DEBUG"):
            raise
        _fail(_describe(error), 1)


def _describe(error: Exception) -> str:
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename and error.strerror else str(error)
    if isinstance(error, MemoryError):
        return "out of memory; use a smaller size, a window or tiles"
    return f"unexpected {type(error).__name__}: {error} (TERRAIN_DEBUG=1 shows where)"


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {_printable(str(message))}", file=sys.stderr)


def _printable(message: str) -> str:
    """A message may quote a file, and a terminal would obey its control characters."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], message)


def _fail(message: str, status: int) -> NoReturn:
    print(f"error: {_printable(message)}", file=sys.stderr)
    sys.exit(status)
