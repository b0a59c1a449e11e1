"""The names that users give to regions, steps, layers and scatters. Each is a variable, and part of a file's name."""

import keyword
import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import Annotated, Any

from pydantic import PlainValidator

from terrain._catalogue.materials import BASIC_MATERIALS
from terrain._core.declarations.formula import CONSTANTS, FUNCTIONS
from terrain._core.errors import InputError

MAX_LENGTH = 40

VARIABLES = ("x", "y", "z", "height", "slope", "east", "north", "flow", "sediment", "curvature", "water")
"""What a mask's formula may use, besides the names of earlier steps."""

WEATHER_VARIABLES = ("temperature", "rain")
"""These too, unless the scene has given the name to something of its own."""

_MAPS = "normals normal hillshade occlusion holder hölder colour color materials water_level flow_direction wear"
_FILES = "heightmap view terrain import control trees rocks rivers lakes roads"
BUILT_IN = frozenset([*VARIABLES, *FUNCTIONS, *CONSTANTS, *BASIC_MATERIALS, *_MAPS.split(), *_FILES.split()])

_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def variable(name: str) -> str:
    """The name as formulas and files have it: `Old Road` is `old_road`."""
    return re.sub(r"[ -]", "_", unicodedata.normalize("NFKC", name).strip().lower())


def require_free(name: str, taken: Collection[str]) -> None:
    if name in taken:
        raise InputError(f"name: {name!r} is taken by an earlier region, step, layer or scatter")


def table_label(word: str, number: int, table: Mapping[str, Any]) -> str:
    """What messages call one of a list of tables, before it is checked."""
    name = next((value for key, value in table.items() if str(key).lower() == "name"), None)
    return f"{word} {number}" + (f" ({name!r:.44})" if name else "")


def _checked(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"must be text, not {value!r:.60}")
    name = variable(value)
    if not (name[:1].isalpha() and name.isidentifier()) or len(name) > MAX_LENGTH or re.search("[πθ·]", name):
        raise InputError(
            f"{value!r:.60} is unfit for a file or a formula; start with a letter, and use up to {MAX_LENGTH} "
            "letters, digits and underscores"
        )
    if _DEVICES.fullmatch(name):
        raise InputError(f"{value!r} is unfit for a file, because Windows keeps it for a device")
    if name in BUILT_IN or keyword.iskeyword(name):
        raise InputError(f"{value!r} is taken by a built-in map, file or word of formulas; choose another")
    return name


Name = Annotated[str, PlainValidator(_checked)]
"""Held as its `variable`."""
