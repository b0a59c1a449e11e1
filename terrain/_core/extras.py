"""Packages that come only with one of Terrain's extras."""

from importlib.util import find_spec

from terrain._core.errors import InputError

_EXTRAS = {
    "dask": ("Dask", "dask"),
    "distributed": ("Dask", "dask"),
    "laspy": ("laspy", "gis"),
    "pxr": ("usd-core", "usd"),
    "pyogrio": ("pyogrio", "gis"),
    "xarray": ("xarray", "xarray"),
}
"""For each module, the package and the extra that bring it."""


def is_installed(module: str) -> bool:
    return find_spec(module) is not None


def require(module: str, purpose: str) -> None:
    if not is_installed(module):
        package, extra = _EXTRAS[module]
        raise InputError(f'{purpose} needs {package}; install Terrain with its extra, as in: pip install ".[{extra}]"')
