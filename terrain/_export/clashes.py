"""Refusing a build that would cost someone a file, before it computes anything.

`Staging` applies the same rule to every file as it is put in place. This only says so sooner, and sees what one
output would do to another.
"""

from collections.abc import Iterable
from pathlib import Path

from terrain._core.errors import InputError
from terrain._core.files.overwrite_policy import OverwritePolicy, real_path, refusal


def check_clashes(paths: Iterable[Path], described_by: Iterable[Path], policy: OverwritePolicy, force: bool) -> None:
    """`paths` are all the outputs, and each tile of them. They are `described_by` sidecars, mosaics and a manifest."""
    owners: dict[Path, Path] = {}
    models: dict[Path, dict[Path, list[Path]]] = {}
    for path in map(_direct, paths):
        beside = _companions(path) if path.suffix.lower() == ".obj" else ()
        for file in (path, *beside):
            if (owner := owners.setdefault(file, path)) != path:
                raise InputError(f"{file}: both {owner.name} and {path.name} would write it; rename one")
        if beside and not force:
            if path.parent not in models:
                models[path.parent] = _models_by_material(path.parent)
            _check_unshared(path, *beside, models[path.parent])
    policy.check_all(dict.fromkeys([*owners, *described_by]))


def _check_unshared(path: Path, material: Path, texture: Path, models: dict[Path, list[Path]]) -> None:
    """Terrain may have written these, but for another output."""
    others = [model for model in models.get(material, ()) if not (path.exists() and model.samefile(path))]
    if others and material.exists():
        raise refusal(material, f"belongs to {others[0].name}")
    if texture.exists() and texture.with_name(f"{texture.name}.json").exists():
        raise refusal(texture, f"holds heights or a map, and the texture of {path.name} would replace it")


def _models_by_material(folder: Path) -> dict[Path, list[Path]]:
    models: dict[Path, list[Path]] = {}
    for model in folder.glob("*.[oO][bB][jJ]"):
        models.setdefault(_companions(model)[0], []).append(model)
    return models


def _companions(model: Path) -> tuple[Path, Path]:
    from terrain._export.meshes.texture import companions

    return companions(model)


def _direct(path: Path) -> Path:
    """One spelling for each file, and a short one for messages."""
    path, here = real_path(path), Path.cwd()
    return path.relative_to(here) if path.is_relative_to(here) else path
