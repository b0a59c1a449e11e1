from pathlib import Path
from typing import Annotated

import typer

from terrain._cli.source import Force


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The scene file to create, such as valley.toml.")],
    start: Annotated[
        str, typer.Option("--from", metavar="SCENE", help="A built-in scene, or a scene file to upgrade.")
    ] = "alps",
    force: Force = False,
) -> None:
    """Start an editable, commented scene."""
    from terrain._scene.files.template import write_new_scene

    scene, *images = write_new_scene(file, start, force)
    for image in images:
        print(f"Wrote {image}, which the scene reads.")
    print(f"Wrote {scene}. Edit it, then run: terrain build {scene}")
