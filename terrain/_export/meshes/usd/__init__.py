"""Universal Scene Description, through the optional package usd-core. Stages are Y up and in metres, as GLB is."""

from importlib.util import find_spec

from terrain._core.errors import InputError


def require_usd() -> None:
    if find_spec("pxr") is None:
        raise InputError('this needs usd-core; install Terrain with its extra, as in: pip install ".[usd]"')
