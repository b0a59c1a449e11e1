from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from terrain._cli.source import SourceOptions, option, takes_source


@partial(takes_source, required=False)
def command(
    source: SourceOptions,
    folder: Annotated[
        Path | None, option("FOLDER", "Where copies, screenshots and exports go (default: here).", "--dir")
    ] = None,
) -> None:
    """Lay out, adjust and walk the land in a window. Without SOURCE, choose from a gallery."""
    from terrain._viewer.launch import view

    view(source.source or [], lambda names: replace(source, source=list(names)).open().scene, folder or Path())
