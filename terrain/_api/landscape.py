"""The Python interface to scenes: `build`, and the `Landscape` that it returns."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, overload

import numpy as np

from terrain._api.conversions import as_xarray, picture_of
from terrain._core.grid import Samples
from terrain._core.parallel import using_threads
from terrain._core.surface import evaluate
from terrain._export.plan import plan
from terrain._export.vectors import feature_collection
from terrain._export.writing import carry_out
from terrain._maps import map_layer
from terrain._maps.cover.materials import material_names
from terrain._maps.scatter import points as scattered
from terrain._maps.species import species_of
from terrain._measure.section.cut import Section, section
from terrain._scene.land import Land
from terrain._scene.sources import AnySource, open_scene

AnyPath = str | os.PathLike[str]
AnySize = int | tuple[int, int] | str


def build(
    source: AnySource,
    *,
    size: AnySize | None = None,
    seed: int | None = None,
    threads: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    cell_size: float | tuple[float, float] | None = None,
    elevation: tuple[float, float] | None = None,
    shape: AnySize | None = None,
    encoding: str | None = None,
    bounds: tuple[float, float, float, float] | None = None,
) -> "Landscape":
    """Open a built-in scene, a scene file, an elevation file, a scene as a dictionary, or an array of heights.

    The source is checked at once; heights are computed when first used. `size` is N or (columns, rows).
    `overrides` changes scene values as `--set` does: `{"step.1.wavelength": 3000}`. `cell_size` to `encoding`
    say what an elevation file does not say of itself. An array needs `cell_size`, and a list of files is joined.
    `bounds` takes the part within (west, south, east, north), in the source's own coordinates.
    """
    reading = {"cell_size": cell_size, "elevation": elevation, "shape": shape, "encoding": encoding}
    overrides = overrides if bounds is None else {**(overrides or {}), "grid.bounds": bounds}
    with using_threads(threads):
        scene = open_scene(source, size=size, seed=seed, overrides=overrides, reading=reading)
    return Landscape(Land.of(scene), threads)


class Landscape:
    """A terrain in metres, as `terrain.build` returns it. Arrays are [row, column], with row 0 in the north.

    Places are metres from its south-west corner, or from the world's if the scene has a `grid.window`.
    """

    def __init__(self, land: Land, threads: int | None = None) -> None:
        self._land = land
        self._threads = threads

    @property
    def heights(self) -> Samples:
        """Float32 metres, read-only. A file's voids are filled in."""
        with using_threads(self._threads):
            return self._land.heights()

    @property
    def size(self) -> tuple[int, int]:
        """(columns, rows)."""
        return self._land.window.columns, self._land.window.rows

    @property
    def cell_size(self) -> float:
        """Metres between columns."""
        return self._land.grid.cell_size

    @property
    def cell_size_north(self) -> float:
        """Metres between rows. It differs from `cell_size` for files in degrees."""
        return self._land.grid.cell_north

    @property
    def extent(self) -> float:
        """Metres from the first column to the last."""
        return self._land.grid.extent * ((self._land.window.columns - 1) / (self._land.grid.columns - 1))

    @property
    def origin(self) -> tuple[float, float]:
        """(east, north) of the south-west sample, in the units of `crs`."""
        place = self._land.window.place
        return place.west, place.south

    @property
    def crs(self) -> str | None:
        """The coordinate reference system, or None for land with no place on Earth."""
        return self._land.window.place.crs

    @property
    def materials(self) -> tuple[str, ...]:
        """The materials and layers of the whole land. Each is a map, and a channel of the map "materials"."""
        with using_threads(self._threads):
            return material_names(self._land)

    @property
    def species(self) -> tuple[str, ...]:
        """The plants of the whole land. Each is a set of points, and "trees" is their union."""
        with using_threads(self._threads):
            return species_of(self._land)

    def window(self, west: float, south: float, east: float, north: float) -> "Landscape":
        """The part within these metres from the south-west corner. Only its samples are ever computed."""
        return Landscape(self._land.within((west, south, east, north)), self._threads)

    def map(self, name: str) -> Samples:
        """A derived map, such as "slope" or "flow": [row, column], or [row, column, channel]."""
        with using_threads(self._threads):
            layer = map_layer(self._land, name)
            return evaluate(layer.read, layer.window, layer.channels)

    def features(self, name: str) -> dict[str, Any]:
        """The GeoJSON of "rivers", "lakes", "waterfalls", "roads", "contours" or a set of points."""
        with using_threads(self._threads):
            return feature_collection(self._land, name)

    def points(self, name: str) -> np.ndarray:
        """The points of "trees", "rocks", a species or a scatter: a structured array of x, y, z, rotation and scale.

        Positions are metres from the whole map's south-west corner, and rotations degrees anticlockwise.
        """
        with using_threads(self._threads):
            return scattered(self._land, name)

    def section(self, points: Iterable[tuple[float, float]], spacing: float | None = None) -> Section:
        """The land along a line through (x, y) points, in metres from the south-west corner."""
        with using_threads(self._threads):
            return section(self._land, points, spacing)

    def route(
        self, a: Sequence[float] | str, b: Sequence[float] | str, max_slope: float = 35, *, max_depth: float = 0
    ) -> np.ndarray | None:
        """The shortest way on foot, as rows of x, y and height about a sample apart, or None if there is none.

        `a` and `b` are (x, y) in metres from the south-west corner, or the names of sites. The way keeps to ground
        of at most `max_slope` degrees, under at most `max_depth` metres of water.
        """
        from terrain._measure.walks import route

        with using_threads(self._threads):
            return route(self._land, a, b, max_slope, max_depth)

    @overload
    def render(self, path: AnyPath, **settings: Any) -> Path: ...
    @overload
    def render(self, path: None = None, **settings: Any) -> np.ndarray: ...

    def render(
        self,
        path: AnyPath | None = None,
        *,
        frames: int | None = None,
        seeds: Iterable[int] | None = None,
        **settings: Any,
    ) -> Path | np.ndarray:
        """Draw a picture, as `terrain render` does. `settings` are the keys of a scene's [render] table.

        Without a `path` it gives the pixels, [row, column, channel], which a notebook shows as an image.
        """
        from terrain._render.picture import render_to

        with using_threads(self._threads):
            if path is None:
                return picture_of(self._land, frames=frames, seeds=seeds, **settings)
            return render_to(self._land, Path(path), frames=frames, seeds=seeds, **settings)

    def sheet(
        self,
        path: AnyPath,
        *,
        paper: str = "a3",
        title: str | None = None,
        contour_interval: float | None = None,
        omit: Sequence[str] = (),
        dpi: int = 200,
    ) -> Path:
        """Draw a topographic map as a .pdf, .svg or .png, as `terrain map` does.

        `contour_interval` is in metres, and `omit` names what to leave out, such as "woods".
        """
        from terrain._export.cartography.sheet import SheetOptions, write_sheet

        options = SheetOptions.checked(
            {"paper": paper, "title": title, "contour_interval": contour_interval, "omit": omit, "dpi": dpi}
        )
        with using_threads(self._threads):
            write_sheet(self._land, Path(path), options)
        return Path(path)

    def plot(self, plotter: Any = None) -> None:
        """Show the land in its colours, with water and trees, in a PyVista window or a notebook.

        Given a `pyvista.Plotter`, add the land to it in the coordinates of `to_pyvista`, and show nothing.
        """
        from terrain._render.plot import add_land, show_land

        with using_threads(self._threads):
            if plotter is None:
                show_land(self._land)
            else:
                add_land(plotter, self._land)

    def to_pyvista(self) -> Any:
        """A `pyvista.StructuredGrid` in metres east, north and up from the whole map's south-west corner."""
        from terrain._render.plot import structured_grid

        with using_threads(self._threads):
            return structured_grid(self._land.window, self._land.heights())

    def to_xarray(self) -> Any:
        """The heights as an `xarray.DataArray`, with `x` and `y` in the units of `crs`."""
        with using_threads(self._threads):
            return as_xarray(self._land)

    def to_dask(self, chunks: int | tuple[int, int] = 2048) -> Any:
        """The heights as a lazy Dask array. Whole-map steps run once, when it is first computed."""
        from terrain._export.distributed.lazy import lazy_heights

        return lazy_heights(self._land, chunks)

    def save(
        self, path: AnyPath, *, tiles: AnySize | None = None, scheduler: str | None = None, force: bool = False
    ) -> list[Path]:
        """Write one file, as `terrain build -o` does. Returns it and the files written beside it.

        Other files that Terrain did not write are replaced only with `force`.
        """
        return self._write(None, scheduler, files=[Path(path)], tiles=tiles, force=force)

    def export(
        self,
        folder: AnyPath,
        *,
        target: str | None = None,
        maps: Sequence[str] = (),
        tiles: AnySize | None = None,
        scheduler: str | None = None,
        force: bool = False,
    ) -> list[Path]:
        """Write the scene's exports, or a target's, as `terrain build --dir` does. Returns the files.

        Files that Terrain did not write are replaced only with `force`.
        """
        names = [maps] if isinstance(maps, str) else maps
        return self._write(Path(folder), scheduler, target=target, maps=names, tiles=tiles, force=force)

    def _write(self, folder: Path | None, scheduler: str | None, **choices: Any) -> list[Path]:
        with using_threads(self._threads):
            written = carry_out(plan(self._land, folder, **choices), scheduler)
        return [file for entry in written for file in entry.files]

    def _repr_png_(self) -> bytes | None:
        with using_threads(self._threads):
            return picture_of(self._land, resolution=(800, 450))._repr_png_()

    def __repr__(self) -> str:
        name, (columns, rows) = self._land.scene.source.name, self.size
        return f"<Landscape {name!r}: {columns} x {rows} samples, {self.cell_size:.6g} m apart>"
