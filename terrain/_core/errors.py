"""The one exception and the one warning that users meet."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_SYNONYMS = {"erosion": "erode", "roughness": "hurst", "height": "elevation", "type": "kind", ".gltf": ".glb"}


class InputError(ValueError):
    """Something the user gave cannot be used. The message names it and the cause."""


class TerrainWarning(UserWarning):
    """The work goes on, but the user should know what was assumed or left out."""


def warn(message: str) -> None:
    warnings.warn(message, TerrainWarning, stacklevel=2)


@contextmanager
def located(place: str, unless: str | None = None) -> Iterator[None]:
    """Put `place` (a file, a step, a key) in front of any `InputError` raised inside.

    One that starts with `unless` already says where it comes from.
    """
    try:
        yield
    except InputError as error:
        if not place or str(error).startswith((f"{place}:", unless or f"{place}:")):
            raise
        raise InputError(f"{place}: {error}") from error.__cause__


def unknown(what: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, with the nearest one or else all of them."""
    choices = list(choices)
    synonym = _SYNONYMS.get(name.lower())
    nearest = [synonym] if synonym in choices else difflib.get_close_matches(name.lower(), choices, n=1)
    hint = f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(choices)}"
    return InputError(f"unknown {what} {name!r}; {hint}")


def listed(names: list[str], most: int = 12) -> str:
    """For a message, which stays short however many there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
