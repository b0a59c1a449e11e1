"""Believable landscapes from fractional, multifractional and self-regulating fields.

The public interface is what `__all__` lists here, in `terrain.fields` and in `terrain.profiles`.
Everything under a name that starts with an underscore may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from terrain._core.errors import InputError, TerrainWarning
from terrain._core.version import __version__ as __version__

if TYPE_CHECKING:
    from terrain import fields, profiles
    from terrain._api.landscape import Landscape, build
    from terrain._api.measuring import analyze, fit
    from terrain._api.steps import step
    from terrain._scene.steps.custom import Ground

__all__ = [
    "Ground",
    "InputError",
    "Landscape",
    "TerrainWarning",
    "analyze",
    "build",
    "fields",
    "fit",
    "profiles",
    "step",
]

# Imported on first use: NumPy, Numba and VTK would otherwise slow every command.
_HOMES = {
    "Landscape": "terrain._api.landscape",
    "build": "terrain._api.landscape",
    "analyze": "terrain._api.measuring",
    "fit": "terrain._api.measuring",
    "step": "terrain._api.steps",
    "Ground": "terrain._scene.steps.custom",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(_HOMES[name]), name)
    if name in __all__:
        return importlib.import_module(f"terrain.{name}")
    raise AttributeError(f"module 'terrain' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
