"""Packages that come only with one of Terrain's extras."""

from importlib.util import find_spec

from terrain._core.errors import InputError

_DASK = "Dask", "dask", '"dask[array,distributed]"'
_EXTRAS = {
    "dask": _DASK,
    "distributed": _DASK,
    "laspy": ("laspy", "gis", '"laspy[lazrs]"'),
    "pxr": ("usd-core", "usd", "usd-core"),
    "pyogrio": ("pyogrio", "gis", "pyogrio"),
    "xarray": ("xarray", "xarray", "xarray"),
}
"""For each module: its package, the extra that brings it, and what pip calls it."""


def is_installed(module: str) -> bool:
    return find_spec(module) is not None


def require(module: str, purpose: str) -> None:
    if not is_installed(module):
        package, extra, requirement = _EXTRAS[module]
        raise InputError(f"{purpose} needs {package}, of the extra [{extra}]; run: pip install {requirement}")
