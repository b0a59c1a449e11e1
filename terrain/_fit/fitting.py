"""`terrain.fit`: a scene that makes new landscapes like a given one."""

import os
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from terrain._core.errors import InputError, TerrainWarning, located, warn
from terrain._core.files.checksum_comment import is_unedited, unsealed
from terrain._core.files.overwrite_policy import real_path, refusal, refuse_overwriting
from terrain._core.files.staging import check_writable, staged
from terrain._core.files.text import read_text
from terrain._core.progress import Task
from terrain._fit.calibration import calibrated, traits_of
from terrain._fit.original import Original
from terrain._fit.recipe import Recipe
from terrain._fit.scene_text import as_toml, compared, comparison_table
from terrain._measure.subject import Subject
from terrain._scene.scene import Scene

_SEED = 1
_SLOPE_TOLERANCE = 0.2
_EXPONENT_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted scene. `print` shows how closely it matches."""

    scene: dict[str, Any]
    """For `terrain.build`."""
    text: str
    """The scene as a commented TOML file."""
    comparison: dict[str, tuple[float, float]]
    """Figures of the original, and of the scene at its own seed, which calibration never saw."""
    _source: Scene | None = field(repr=False)

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the scene file. One that was written or edited by hand is replaced only with `force`."""
        check_scene_file(Path(path), self._source, force, self.text)
        with staged(Path(path)) as temporary:
            temporary.write_text(self.text, encoding="utf-8")

    def __str__(self) -> str:
        return comparison_table(self.comparison)

    def __repr__(self) -> str:
        return f"<Fit: {', '.join(step['kind'] for step in self.scene['step'])}>"


def fit_of(subject: Subject, erode: bool | None) -> Fit:
    with located(subject.name), Task("Measuring"):
        original = Original.of(subject)
    recipe = Recipe(original, original.is_river_cut if erode is None else erode)
    with warnings.catch_warnings():
        # Trials are not the user's scene.
        warnings.simplefilter("ignore", TerrainWarning)
        scene = recipe.scene(calibrated(recipe), _SEED)
    comparison = compared(original.traits, traits_of(scene))
    _warn_of_misses(comparison)
    return Fit(scene, as_toml(scene, original.name, comparison), comparison, subject.scene)


def check_scene_file(path: Path, source: Scene | None, force: bool, new_text: str | None = None) -> None:
    if source:
        refuse_overwriting(source.input_files(), [path])
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a scene file's name ends in .toml")
    check_writable(path)
    if not force and real_path(path).exists() and not _is_replaceable(real_path(path), new_text):
        raise refusal(path, "would be replaced, and is not as `terrain fit` wrote it")


def _is_replaceable(path: Path, new_text: str | None) -> bool:
    try:
        text = read_text(path, 1 << 20)
    except InputError:
        return False
    if "Checksum: " not in text and text.partition("\n")[0].endswith("fitted by `terrain fit`."):
        # From a release that wrote no checksum, so only the same fit can vouch for it.
        return new_text is None or text.strip() == unsealed(new_text)
    return not text.strip() or is_unedited(text)


def _warn_of_misses(comparison: dict[str, tuple[float, float]]) -> None:
    missed = [
        f"{name} is {found:.2f}, not {wanted:.2f}"
        for name, (wanted, found) in comparison.items()
        if (name.startswith("median slope") and abs(found / wanted - 1) > _SLOPE_TOLERANCE)
        or (name.startswith("exponent, lags") and abs(found - wanted) > _EXPONENT_TOLERANCE)
    ]
    if missed:
        warn(f"the fit is loose: its {'; '.join(missed)}")
