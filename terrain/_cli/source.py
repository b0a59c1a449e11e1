"""The SOURCE argument and the options that go with it, declared once for every command."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from terrain._scene.land import Land


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


Force = Annotated[bool, typer.Option("--force", help="Also replace files that Terrain did not write.")]


@dataclass(frozen=True)
class SourceOptions:
    source: Annotated[
        list[str],
        typer.Argument(metavar="SOURCE", help="A built-in scene's name, a scene file, or elevation files to join."),
    ]
    size: Annotated[str | None, option("N|COLUMNSxROWS", "Samples of the grid.")] = None
    seed: Annotated[int | None, option("N", "Names the landscape.")] = None
    threads: Annotated[int | None, option("N", "Threads to use (default: all cores).")] = None
    assignments: Annotated[
        list[str] | None,
        option("PATH=VALUE", "Change a scene value, as in step.1.wavelength=3000.", "--set"),
    ] = None
    cell_size: Annotated[str | None, option("METRES", "Elevation files: distance between samples.")] = None
    elevation: Annotated[
        str | None, option("LOW,HIGH", "Elevation files: metres of the lowest and highest possible code.")
    ] = None
    shape: Annotated[str | None, option("COLUMNSxROWS", "Elevation files: samples of a headerless file.")] = None
    encoding: Annotated[str | None, option("terrain-rgb|terrarium", "Elevation files: how colours encode heights.")] = (
        None
    )
    channel: Annotated[
        str | None, option("NAME", "Elevation files: the colour, band or variable that holds the heights.")
    ] = None
    bounds: Annotated[
        str | None, option("WEST,SOUTH,EAST,NORTH", "Take this part, in the source's own coordinates.")
    ] = None
    centre: Annotated[str | None, option("X,Y", "Take --extent metres around this point of a real place.")] = None
    extent: Annotated[float | None, option("METRES", "The map's width.")] = None
    crs: Annotated[str | None, option("CODE|utm", "Reproject a real place, such as to square metres.")] = None

    def open(self, overrides: dict[str, Any] | None = None, writes_heights: bool = False) -> "Land":
        """Check the source; nothing is computed yet. `overrides` are scene values from the command's flags."""
        from terrain._scene.land import Land
        from terrain._scene.overrides import parse_assignment, parse_value
        from terrain._scene.sources import open_scene

        changes = dict(map(parse_assignment, self.assignments or []))
        changes |= {path: value for path, value in (overrides or {}).items() if value is not None}
        grid = {"bounds": self.bounds, "centre": self.centre}
        grid = {key: parse_value(text.replace("−", "-")) for key, text in grid.items() if text is not None}
        for key, value in {**grid, "extent": self.extent, "crs": self.crs}.items():
            changes |= {} if value is None else {f"grid.{key}": value}
        reading = {
            "cell_size": self.cell_size and parse_value(self.cell_size),
            "elevation": self.elevation and parse_value(self.elevation),
            "shape": self.shape,
            "encoding": self.encoding,
            "channel": self.channel,
        }
        if (
            writes_heights
            and self.encoding
            and not any(name.lower().endswith((".png", ".webp")) for name in self.source)
        ):
            # Only an image can be encoded in colours, so here the flag can only be about the output.
            changes["export.encoding"] = reading.pop("encoding")
        size = int(self.size) if self.size and self.size.isdecimal() and len(self.size) < 10 else self.size
        return Land.of(open_scene(self.source, size=size, seed=self.seed, overrides=changes, reading=reading))


def takes_source(command: Callable[..., None], required: bool = True) -> Callable[..., None]:
    """Replace a command's first parameter, a `SourceOptions`, by the argument and options in it."""
    shared = list(inspect.signature(SourceOptions).parameters.values())
    if not required:
        shared[0] = shared[0].replace(default=None)
    own = list(inspect.signature(command).parameters.values())[1:]
    parameters = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in (shared[0], *own, *shared[1:])]

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        from terrain._core.parallel import using_threads

        options = SourceOptions(**{parameter.name: values.pop(parameter.name) for parameter in shared})
        with using_threads(options.threads):
            command(options, **values)

    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded
