"""How a file's name decides what goes into it."""

import re
from dataclasses import replace
from pathlib import Path

from terrain._core.errors import InputError, warn
from terrain._export.output import PICTURE_SUFFIXES, Output, picture_output, raster_output
from terrain._formats import FORMATS
from terrain._maps import find_map
from terrain._scene.land import Land
from terrain._scene.names import variable
from terrain._scene.scene import Scene

_ELSEWHERE = {
    "": "needs a suffix that names its format, such as .png or .tif; for a folder, use --dir",
    ".vrt": "a VRT is written beside tiles; use -o NAME.tif with --tiles",
    **dict.fromkeys((".gif", ".mp4"), "an orbit is drawn by `terrain render`"),
}


def output_for(path: Path, land: Land, named: bool = True) -> Output:
    """The suffix picks the format. `view.png` and any JPEG are the picture; `slope.tif` is that map.

    `named` is False for the scene's own files.
    """
    scene, suffix, stem = land.scene, path.suffix.lower(), path.stem.lower()
    if suffix in _ELSEWHERE:
        raise InputError(f"{path}: {_ELSEWHERE[suffix]}")
    if suffix in PICTURE_SUFFIXES and (stem in ("height", "heightmap") or scene.file_names.means_map(find_map(stem))):
        raise InputError(f"{path}: a JPEG is always the 3D picture; write {path.stem}.png, or choose another name")
    if suffix in PICTURE_SUFFIXES or (stem, suffix) == ("view", ".png"):
        return picture_output(path)
    if suffix in FORMATS:
        return _raster_for(path, scene)
    from terrain._export.geometry import geometry_output

    return geometry_output(path, land, named)


def _raster_for(path: Path, scene: Scene) -> Output:
    stem = path.stem.lower()
    # The targets call them so.
    bare = re.sub("^(weight|mask)_", "", stem) if scene.file_names.parts else stem
    name = find_map(stem, scene) or find_map(bare, scene)
    if not name or not scene.file_names.means_map(name):
        return raster_output(path)
    if name not in scene.step_names:
        return raster_output(path, name)
    if variable(stem) == variable(scene.source.name):
        warn(f"{path}: is the mask of the region or step {name!r}; for the heights, choose another name")
    return replace(raster_output(path, name), what=f"mask of {name}")
