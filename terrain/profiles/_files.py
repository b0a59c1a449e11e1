"""A profile as a table, an array or a plot."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from terrain._core.declarations.model import ProfileModel
from terrain._core.errors import InputError
from terrain._core.files.overwrite_policy import OverwritePolicy
from terrain._core.files.staging import Staging
from terrain._core.grid import Doubles
from terrain._core.progress import Task
from terrain._formats.sidecar import write_record

SUFFIXES = (".csv", ".npy", ".png", ".svg")

_ROWS_AT_ONCE = 1 << 16
_PLOTTED_RUNS = 4096
_MOST_PLOTTED = 1e300


def columns_of(model: type[ProfileModel], values: dict[str, Any], result: np.ndarray) -> dict[str, Doubles]:
    """A result as named columns. A model that can return something else than a path names them in `columns`."""
    if result.dtype.names:
        return {name: np.asarray(result)[name] for name in result.dtype.names}
    if hasattr(model, "columns"):
        chosen: Any = model.checked({key: values[key] for key in values.keys() & model.model_fields.keys()})
        if named := chosen.columns(result):
            return named
    return {"t": np.linspace(0, 1, len(result)), "value": result}


def write_profile(
    path: Path,
    result: Doubles,
    columns: dict[str, Doubles],
    title: str,
    record: dict[str, Any],
    policy: OverwritePolicy,
) -> None:
    """A plot shows the last column against the one before it. Numbers get a sidecar, which holds `record`."""
    suffix = path.suffix.lower()
    with Staging(policy) as staging:
        temporary = staging.path(path)
        if suffix == ".npy":
            with temporary.open("wb") as file:
                np.save(file, result)
        elif suffix == ".csv":
            _write_table(temporary, columns)
        else:
            _plot(temporary, suffix[1:], columns, title)
        if suffix in (".npy", ".csv"):
            write_record(staging, path, record)


def _write_table(path: Path, columns: dict[str, Doubles]) -> None:
    count = len(next(iter(columns.values())))
    with path.open("w", encoding="utf-8", newline="\n") as file, Task("Writing", count) as task:
        file.write(",".join(columns) + "\n")
        for start in range(0, count, _ROWS_AT_ONCE):
            # repr is the shortest text that reads back as the same number.
            texts = [map(repr, column[start : start + _ROWS_AT_ONCE].tolist()) for column in columns.values()]
            file.write("\n".join(map(",".join, zip(*texts, strict=True))) + "\n")
            task.advance(_ROWS_AT_ONCE)


def _plot(path: Path, kind: str, columns: dict[str, Doubles], title: str) -> None:
    from matplotlib.figure import Figure

    (across, x), (up, y) = list(columns.items())[-2:]
    if np.abs(y).max() > _MOST_PLOTTED:
        raise InputError(f"values of {np.abs(y).max():.3g} are too large to plot; write .csv or .npy")
    shown = _outline(y)
    # Against a count, the rows are separate draws and not a curve.
    style: dict[str, Any] = {"linestyle": "", "marker": ".", "markersize": 2} if x.dtype.kind == "i" else {}
    figure = Figure(figsize=(10, 4), dpi=120, layout="constrained")
    axes = figure.subplots(subplot_kw={"xlabel": across, "ylabel": up})
    axes.plot(x[shown], y[shown], linewidth=0.7, color="#1f4e79", **style)
    axes.set_title(textwrap.shorten(title, 120), parse_math=False, fontsize=10)
    axes.grid(alpha=0.25)
    figure.savefig(path, format=kind, metadata={"Date": None} if kind == "svg" else None)


def _outline(values: Doubles) -> np.ndarray:
    """The samples that draw the same picture as all of them: the ends, and the extremes of each short run."""
    run = len(values) // _PLOTTED_RUNS
    if run < 4:
        return np.arange(len(values))
    runs = values[: len(values) // run * run].reshape(-1, run)
    starts = np.arange(len(runs)) * run
    rest = np.arange(runs.size - 1, len(values))
    return np.unique(np.r_[0, starts + runs.argmin(1), starts + runs.argmax(1), rest])
