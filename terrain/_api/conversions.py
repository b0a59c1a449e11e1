"""A land as the objects of other libraries, and as a picture that notebooks show."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.errors import InputError
from terrain._core.extras import require
from terrain._scene.land import Land


class Picture(np.ndarray):
    """Bytes of red, green and blue, [row, column, channel]. A notebook shows it as an image."""

    def _repr_png_(self) -> bytes | None:
        if self.dtype != np.uint8 or self.ndim != 3 or self.shape[2] != 3 or not self.size:
            return None
        import imageio.v3 as iio

        return iio.imwrite("<bytes>", np.asarray(self), extension=".png", compress_level=2)


def picture_of(land: Land, **settings: Any) -> Picture:
    from terrain._core.files.images import read_image
    from terrain._render.picture import render_to

    if settings.get("frames") is not None:
        raise InputError("frames: an orbit needs the path of a .gif or .mp4")
    with tempfile.TemporaryDirectory() as folder:
        return read_image(render_to(land, Path(folder, "a.png"), **settings))[..., :3].copy().view(Picture)


def as_xarray(land: Land) -> Any:
    require("xarray", "to_xarray")
    import xarray

    window, place = land.window, land.window.place
    coordinates: dict[str, Any] = {
        "y": np.linspace(place.north, place.south, window.rows),
        "x": np.linspace(place.west, place.east, window.columns),
    }
    attributes = {"units": "m", "long_name": "height"}
    if place.crs:
        from terrain._formats.georeferencing.crs import parse_crs

        # The CF convention, which rioxarray and GDAL read.
        coordinates["spatial_ref"] = ((), 0, {"crs_wkt": parse_crs(place.crs).to_wkt()})
        attributes |= {"crs": place.crs, "grid_mapping": "spatial_ref"}
    return xarray.DataArray(land.heights().copy(), coordinates, ("y", "x"), "height", attributes)
