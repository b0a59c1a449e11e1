"""Parameters are declared once, as pydantic fields, and serve Python, scenes and flags alike."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args, get_origin

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
)

from terrain._core.declarations.formula import Formula
from terrain._core.errors import InputError, unknown
from terrain._core.files.folders import user_path

MAX_SIDE = 2**20 + 1
MAX_METRES = 1e8

_folder: ContextVar[Path] = ContextVar("folder", default=Path())


@contextmanager
def relative_to(folder: Path | None) -> Iterator[None]:
    """The files that are named inside are sought from this folder."""
    token = _folder.set(folder or _folder.get())
    try:
        yield
    finally:
        _folder.reset(token)


class Parameters(BaseModel):
    """A frozen, checked set of values. The first line of a subclass's docstring is its help."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        validate_default=True,
        arbitrary_types_allowed=True,
        defer_build=True,
    )

    @classmethod
    def checked(cls, values: Mapping[str, Any], folder: Path | None = None) -> Self:
        """Validate `values`, or raise `InputError` naming the key. Paths are relative to `folder`."""
        try:
            with relative_to(folder):
                return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(_explain(error.errors()[0])) from None
        except OverflowError:
            raise InputError("holds a number that is far too large") from None

    @classmethod
    def summary(cls) -> str:
        return (cls.__doc__ or "").strip().split("\n")[0]

    def given(self, name: str) -> bool:
        """Whether the user chose this parameter's value."""
        return name in self.model_fields_set and getattr(self, name) is not None

    def refuse_changed(self, *names: str, because: str) -> None:
        """For parameters that would have no effect. A default that is only written out does no harm."""
        for name in names:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise InputError(f"{name}: {because}")

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        tidied = plain_keys(values)
        refuse_unknown_keys(tidied, cls.model_fields)
        for key, value in tidied.items():
            annotation = cls.model_fields[key].annotation
            if isinstance(value, np.generic):
                tidied[key] = value = value.item()
            if isinstance(value, bool) and not {bool, Any} & {annotation, *get_args(annotation)}:
                raise InputError(f"{key}: cannot be {str(value).lower()}")
            if isinstance(value, str) and choices(annotation):
                tidied[key] = value.strip().lower()
        return tidied


def plain_keys(values: Mapping[Any, Any]) -> dict[str, Any]:
    """The table with its keys in lower case and with underscores."""
    plain: dict[str, Any] = {}
    for key, value in values.items():
        name = str(key).strip().lower().replace("-", "_")
        name = "centre" if name == "center" else name
        if name in plain:
            raise InputError(f"the key {name!r} is given twice")
        plain[name] = value
    return plain


def refuse_unknown_keys(values: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    for key in values:
        if key not in known:
            raise unknown("key", key, known)


def choices(annotation: Any) -> tuple[Any, ...]:
    """The values of a `Literal` annotation, optional or not."""
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(value for part in get_args(annotation) if get_origin(part) is Literal for value in get_args(part))


def _explain(error: Mapping[str, Any]) -> str:
    key = ".".join(part for part in error["loc"] if isinstance(part, str) and part.isidentifier())
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        cause = "is required" if isinstance(error["loc"][-1], str) else "has too few values"
    else:
        wanted = re.sub(r"^\w+ should", "must", error["msg"]).split(", unable to")[0]
        wanted = re.sub(r"dictionary( or instance of \w+)?", "table", wanted.replace("tuple", "list"))
        cause = f"{wanted.replace('valid ', '').split(' after validation')[0]}, not {error['input']!r:.60}"
    return f"{key}: {cause.replace('a integer', 'an integer')}" if key else cause


def _size(value: Any) -> tuple[int, int]:
    parts = re.split(r"\s*[xX×,]\s*", value.strip()) if isinstance(value, str) else value
    parts = list(parts) if isinstance(parts, list | tuple) or np.ndim(parts) == 1 else [parts]
    if len(parts) not in (1, 2) or not all(re.fullmatch(r"-?\d{1,30}", str(part)) for part in parts):
        raise InputError(f"must be N or COLUMNSxROWS in whole numbers, not {value!r}")
    columns, rows = int(parts[0]), int(parts[-1])
    if min(columns, rows) < 2:
        raise InputError(f"must be at least 2 samples a side, not {value!r}")
    if max(columns, rows) > MAX_SIDE:
        from terrain._core.memory import describe_bytes

        needed = describe_bytes(4 * columns * rows)
        raise InputError(f"{columns}x{rows} is {needed} in memory; the limit is {MAX_SIDE} samples a side")
    return columns, rows


def _pair(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError(f"must be a pair of numbers, not {value!r}")
    return value


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise InputError(f"must be [low, high], but {pair[0]:g} is above {pair[1]:g}")
    return pair


def scene_folder() -> Path:
    """What the names being checked are relative to."""
    return _folder.get()


def existing_file(value: Any) -> Path:
    """The file that a scene or an argument names, found whatever its letter case or slashes."""
    if not isinstance(value, str | Path):
        raise InputError(f"must be the name of a file, not {value!r}")
    if "\0" in str(value):
        raise InputError(f"must be the name of a file, not {value!r}")
    path = _folder.get() / user_path(value)
    try:
        if path.is_file():
            return path
        found = _folder.get()
        for part in Path(str(value).replace("\\", "/")).parts:
            alike = [entry for entry in found.iterdir() if entry.name.lower() == part.lower()]
            found = alike[0] if len(alike) == 1 else found / part
        if found.is_file():
            return found
        is_folder = found.is_dir()
    except (OSError, ValueError):
        is_folder = False
    raise InputError(f"{path} is a folder, not a file" if is_folder else f"there is no file {path}")


def formula_of(*variables: str) -> PlainValidator:
    """Declares a formula, or a plain number: `g: Annotated[Formula, formula_of("z")]`."""

    def parse(value: Any) -> Formula:
        if isinstance(value, Formula):
            value = value.text
        if not isinstance(value, str | int | float):
            raise InputError(f"must be a number or a formula in {', '.join(variables)}, not {value!r:.60}")
        if isinstance(value, float) and not np.isfinite(value):
            raise InputError(f"must be a finite number, not {value}")
        return Formula(str(value), variables)

    return PlainValidator(parse)


Size = Annotated[tuple[int, int], PlainValidator(_size)]
"""(columns, rows), given as N, "COLUMNSxROWS" or a pair."""
Seed = Annotated[int, Field(ge=0, le=2**63 - 1)]
Metres = Annotated[float, Field(ge=-MAX_METRES, le=MAX_METRES)]
Bearing = Annotated[float, Field(ge=-360, le=360)]
"""Degrees clockwise from north."""
Pair = Annotated[tuple[float, float], BeforeValidator(_pair)]
Interval = Annotated[tuple[Metres, Metres], BeforeValidator(_pair), AfterValidator(_rising)]
InputFile = Annotated[Path, PlainValidator(existing_file)]
