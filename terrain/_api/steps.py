"""`terrain.step`: a Python function as a kind of step."""

from collections.abc import Callable
from numbers import Real
from typing import Any, TypeVar, overload

from terrain._core.declarations.parameters import MAX_METRES
from terrain._core.errors import InputError, located
from terrain._scene.entry import SharedKeys
from terrain._scene.steps import STEPS
from terrain._scene.steps.custom import Reach, step_class
from terrain.fields import _MODELS as MODELS

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def step(function: Function, /) -> Function: ...
@overload
def step(*, reach: Reach = 0) -> Callable[[Function], Function]: ...


def step(function: Any = None, /, *, reach: Reach = 0) -> Any:
    """Make a function a kind of step, under its own name.

    It takes a `terrain.Ground` and returns new heights of the same shape. Its keywords become checked keys.
    It is called for parts of the map, from several threads, with `reach` metres of ground around each part.
    With `reach="map"` it is called once, for the whole map.
    """
    if reach != "map" and not (isinstance(reach, Real) and 0 <= float(reach) <= MAX_METRES):
        raise InputError(f'reach: must be metres from 0 up, or "map", not {reach!r}')

    def register(function: Function) -> Function:
        kind = str(getattr(function, "__name__", "")).lower()
        if not (callable(function) and kind.isidentifier()):
            raise InputError(f"terrain.step takes a named function, not {function!r:.60}; write reach= before a reach")
        with located(kind):
            made = step_class(function, reach)
            if taken := [key for key in made.model_fields if key in (*SharedKeys.model_fields, "kind")]:
                raise InputError(f"{taken[0]}: every step has this key already; choose another name")
        if kind in MODELS:
            raise InputError(f"{kind!r} is a built-in model; choose another name")
        STEPS.add(kind, made)
        return function

    return register if function is None else register(function)
