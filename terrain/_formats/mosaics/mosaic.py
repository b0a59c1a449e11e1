"""How several elevation files lie together. Only their headers are read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from terrain._core.errors import InputError, located
from terrain._core.grid import Grid
from terrain._formats.archives import archive_of
from terrain._formats.elevation.elevation_file import ElevationFile
from terrain._formats.metadata import Region
from terrain._formats.mosaics.rectangles import GeoRectangle, around, within


@dataclass(frozen=True)
class MosaicFile:
    """Files whose samples are of one lattice, so that they join without resampling."""

    plot: GeoRectangle
    files: tuple[tuple[ElevationFile, Region], ...]


@dataclass(frozen=True)
class Mosaic:
    sheets: tuple[MosaicFile, ...]
    """Where files overlap, the first that has a height gives it."""
    plot: GeoRectangle
    grid: Grid
    label: str

    @classmethod
    def of(cls, files: Sequence[ElevationFile], leader: ElevationFile | None = None) -> "Mosaic":
        """With the CRS and the cells of `leader`, by default the first."""
        if len(files) == 1:
            file = files[0]
            plot = GeoRectangle.of(file.grid.whole.place, *file.grid.shape)
            return cls((MosaicFile(plot, ((file, plot.whole),)),), plot, file.grid, str(file.path))
        label = f"{files[0].path} and {len(files) - 1} more"
        crs = next((file.grid.place.crs for file in files if file.grid.place and file.grid.place.crs), None)
        sheets = _sheets(files, crs)
        with located(label):
            base = _plot_of(leader or files[0], crs)
            plot = base.part(around(*(base.covering(sheet.plot.place, -0.5) for sheet in sheets)))
            grid = plot.grid()
        # Tiles of a landscape that is nowhere on Earth count metres from its corner.
        if not crs and max(abs(plot.west), abs(plot.place.south)) < 1e-6 * plot.across:
            grid = replace(grid, place=None)
        return cls(sheets, plot, grid, label)

    @property
    def files(self) -> list[ElevationFile]:
        return [file for sheet in self.sheets for file, _ in sheet.files]


def _plot_of(file: ElevationFile, crs: str | None) -> GeoRectangle:
    if not file.facts.lattice:
        raise InputError(f"{file.path}: does not say where it lies, so it cannot be joined; give it a world file")
    plot = GeoRectangle.of(file.grid.whole.place, *file.grid.shape)
    return replace(plot, crs=plot.crs or crs, across=abs(file.facts.lattice.across), down=abs(file.facts.lattice.down))


def _sheets(files: Sequence[ElevationFile], crs: str | None) -> tuple[MosaicFile, ...]:
    groups: dict[GeoRectangle, list[tuple[ElevationFile, Region]]] = {}
    packed: dict[tuple[Path, GeoRectangle], Path] = {}
    for file in files:
        plot = _plot_of(file, crs)
        if (archive := archive_of(file.path)) and (twin := packed.setdefault((archive, plot), file.path)) != file.path:
            names = (path.relative_to(archive).as_posix() for path in (twin, file.path))
            raise InputError(
                f"{archive}: {' and '.join(names)} cover the same ground; name the one with the heights, "
                f"as in {twin}, or give a pattern such as {archive}/*_dem.tif"
            )
        if crs and not (file.grid.place and file.grid.place.crs):
            file = replace(file, facts=file.facts.noting("has no CRS, so that of the other files was assumed"))
        lying = ((first, region) for first in groups if (region := first.region_of(plot)))
        first, region = next(lying, (plot, plot.whole))
        groups.setdefault(first, []).append((file, region))
    sheets = []
    for first, group in groups.items():
        whole = around(*(region for _, region in group))
        sheets.append(MosaicFile(first.part(whole), tuple((file, within(region, whole)) for file, region in group)))
    return tuple(sheets)
