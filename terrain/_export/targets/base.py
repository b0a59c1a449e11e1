"""What a target must answer."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from terrain._core.files.staging import Staging
from terrain._export.output import Output
from terrain._export.tiles import Tile, Tiling
from terrain._scene.land import Land

_TEXT = "import.txt"


class Target(ABC):
    """The first line of a subclass's docstring is its description."""

    title: str
    """The first line of `import.txt`."""
    square_cells = False
    """Whether the tool has one spacing for both directions."""
    preferred_sides: Sequence[int] = ()
    """Cell counts that the tool's makers recommend."""

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

    def side_families(self, tiles: tuple[int, int] | None) -> Sequence[Sequence[int]] | None:
        """The cells that one file may have a side, with both sides from one family. None takes any size."""
        return None

    def outputs(self, land: Land, tiling: Tiling) -> list[Output]:
        """The files of the folder, with relative paths. Computes nothing."""
        text = Output(Path(_TEXT), "how to import them", partial(self._write_text, tiling), tiled=False)
        return [*self.files(land, tiling), text]

    @abstractmethod
    def files(self, land: Land, tiling: Tiling) -> list[Output]: ...

    @abstractmethod
    def instructions(self, land: Land, tiling: Tiling) -> Iterator[str]:
        """The lines of `import.txt`, below its title and summary."""

    def _write_text(self, tiling: Tiling, staging: Staging, land: Land, path: Path) -> None:
        lines = self.title, "", _summary(land), "", *self.instructions(land, tiling)
        staging.path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")


def exported_title(folder: Path) -> str | None:
    """The title of the target whose export is in this folder."""
    try:
        with (folder / _TEXT).open(encoding="utf-8", errors="replace") as file:
            title, _, rest = file.read(200).partition("\n\n")
    except (OSError, ValueError):
        return None
    return title if rest.startswith("The land is ") else None


def setting(label: str, *values: float | str) -> str:
    """A line for one field of a dialog. Numbers have no exponent, which not every dialog reads."""
    texts = (value if isinstance(value, str) else number(value) for value in values)
    return f"    {label + ':':26}{', '.join(texts)}"


def number(value: float) -> str:
    return np.format_float_positional(float(value) + 0.0, precision=10, fractional=False, trim="-")


def named_tiles(tiling: Tiling, file: str) -> list[tuple[str, Tile]]:
    return [(tile_file(tiling, tile, file), tile) for tile in tiling.tiles()]


def tile_file(tiling: Tiling, tile: Tile, file: str) -> str:
    return tile.path(Path(file)).name if tiling.tiled else file


def each_tile(tiling: Tiling, file: str) -> str:
    return file.replace(".", "_x*_y*.") if tiling.tiled else file


def coded_range(land: Land) -> tuple[float, float]:
    """The metres of code 0 and of one step of a 16-bit code. Flat land, all code 0, still needs a scale above 0."""
    low, high = land.code_range()
    return low, (high - low or 1.0) / 65535


def _summary(land: Land) -> str:
    (low, high), window, sea = land.height_range(), land.window, land.scene.sea_level
    width, depth = window.extents
    text = f"The land is {width:.6g} m from west to east and {depth:.6g} m from south to north.\n"
    heights = "Heights" if window == land.whole else "The whole map's heights"
    text += f"{heights} run from {low:.1f} to {high:.1f} m."
    return text if sea is None else f"{text} The sea is at {sea:g} m."
