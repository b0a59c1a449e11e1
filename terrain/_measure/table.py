"""Reading a profile from a table of numbers, as spreadsheets and people save it."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from terrain._core.errors import InputError, located, warn
from terrain._core.files.text import read_text
from terrain._core.grid import Doubles

MAX_BYTES = 1 << 28

_POSITIONS = ("distance", "dist", "station", "chainage", "t", "time", "x")
_VALUES = ("elevation", "value", "height", "elev", "altitude", "mass", "z", "y")
_GROUND = _POSITIONS[:4]
_METRES = {"km": 1000.0, "ft": 0.3048, "feet": 0.3048, "mi": 1609.344, "cm": 0.01, "mm": 0.001}
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "nodata", "-", "?"}
_NODATA = (-9999, -32768)
_HEAD = 60
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,' ]*([eE][-+]?\d+)?")
_DECIMAL_COMMAS = re.compile(r"\d,\d+ +-?\d+,\d")
"""Two such numbers with spaces between them."""
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ',.])\d{3}(?:\1\d{3})*(?!\1)(?:[.,]\d+)?")

Row = tuple[int, list[str]]


def read_profile(path: Path) -> tuple[Doubles, float | None]:
    """Evenly spaced values with NaN in the gaps, and the metres between them if the table is a cross-section."""
    text = read_text(path, MAX_BYTES)
    with located(str(path)):
        header, rows = _header_and_rows(text, path)
        position, value = _columns(header, rows)
        values = _numbers(rows, value) * _unit(header, value)
        if (marked := np.isin(values, _NODATA)).any():
            warn(f"{path}: {values[marked][0]:g} was read as no data")
            values[marked] = np.nan
        if position is None:
            return values, None
        values, spacing = evenly_spaced(_numbers(rows, position) * _unit(header, position), values, path)
        return values, spacing if header and header[position][0] in _GROUND else None


def evenly_spaced(positions: Doubles, values: Doubles, path: Path) -> tuple[Doubles, float]:
    """The values at equal steps, and that step. Rows may come in any order, twice, or not at all."""
    placed = np.isfinite(positions)
    if not placed.all():
        warn(f"{path}: rows without a position were left out: {np.count_nonzero(~placed)}")
    pairs = np.unique(np.column_stack([positions, np.nan_to_num(values, nan=np.inf)])[placed], axis=0)
    positions, values = pairs[:, 0], np.where(np.isfinite(pairs[:, 1]), pairs[:, 1], np.nan)
    steps = np.diff(positions)
    if not len(steps):
        raise InputError("a profile needs values at two positions or more")
    if not steps.all():
        raise InputError(f"has two different values at the position {positions[steps.argmin()]:g}")
    counts = np.maximum(np.rint(steps / np.median(steps)), 1)
    if counts.sum() > 16 * len(steps):
        raise InputError(f"has a gap after the position {positions[steps.argmax()]:g} that dwarfs the data")
    indices = np.append(0, counts.cumsum()).astype(np.intp)
    even, spacing = np.linspace(positions[0], positions[-1], indices[-1] + 1, retstep=True)
    if np.abs(positions - even[indices]).max() > spacing / 4:
        warn(f"{path}: is unevenly spaced; interpolating it makes the shortest lags look smoother")
        return np.asarray(np.interp(even, positions, values)), float(spacing)
    filled = np.full(len(even), np.nan)
    filled[indices] = values
    return filled, float(spacing)


def _header_and_rows(text: str, path: Path) -> tuple[list[list[str]], list[Row]]:
    """The words of each column's name, and the rows of data with their line numbers."""
    lines = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").replace("\u200b", "").split("\n")
    rows = [(number, cells) for number, cells in enumerate(_split(lines), 1) if any(cells)]
    first = next((index for index, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise InputError("has no rows of numbers; a profile has the columns t and value, or distance and elevation")
    named = [[re.findall(r"[^\W_]+", cell.lower()) or [""] for cell in cells] for _, cells in rows[:first]]
    known = [index for index, names in enumerate(named) if any(name[0] in _VALUES for name in names)]
    if not known and named and named[-1] in ([["t"]], [["distance"]]):
        raise InputError("has positions, but no column of values")
    header = named[known[-1]] if known else []
    if known:
        # Under the header, a row with any number in it is data, however faulty.
        first = next(index for index in range(known[-1] + 1, first + 1) if _has_number(rows[index][1]))
    data = [row for row in rows[first:] if not row[1][0].startswith("#") or row[1][0].lower() in _MISSING]
    # Joined files repeat their header, and reports end in totals or notes.
    repeated = [cells for _, cells in rows[:first]]
    data = [row for row in data if row[1] not in repeated]
    while not _has_number(data[-1][1]) or re.match(r"(?i)total|sum|mean|average", data[-1][1][0]):
        if len(data) == 1:
            break
        data.pop()
    width = len(rows[known[-1]][1]) if known else len(data[0][1])
    if first:
        # A faulty first row looks like a title or a header.
        number, cells = rows[first - 1]
        if len(cells) == width and _has_number(cells) and not cells[0].startswith("# "):
            warn(f"{path}: line {number} was left out, as it is not all numbers: {', '.join(cells)[:60]}")
    for number, cells in data:
        if any(cells[width:]):
            raise InputError(f"line {number} has more than {width} columns; use decimal points, or semicolons")
    return header, data


def _split(lines: list[str]) -> Iterable[list[str]]:
    """The cells of each line, by the first separator that most lines have."""
    sample = [line for line in lines if line.strip()][: 2 * _HEAD]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in sample]
    for separator in ";\t|,":
        if 2 * sum(separator in line for line in unquoted) > len(sample):
            if separator == "," and 2 * sum(bool(_DECIMAL_COMMAS.search(line)) for line in unquoted) > len(sample):
                break
            try:
                table = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"is not a table: {error}") from None
            return ([cell.strip() for cell in cells] for cells in table)
    return ([cell.strip('"') for cell in line.split()] for line in lines)


def _is_data(cells: list[str]) -> bool:
    numeric = [_has_number([cell]) for cell in cells if cell]
    return sum(numeric) >= min(len(numeric), 2) and any(numeric)


def _has_number(cells: list[str]) -> bool:
    return any(_NUMBER.fullmatch(_bare(cell)) for cell in cells)


def _bare(cell: str) -> str:
    """Without the marks that make a spreadsheet keep a number as text, and with an accountant's minus in front."""
    cell = cell.strip("='\"")
    return f"-{cell.strip('()-')}" if len(cell) > 1 and (cell[-1] == "-" or cell[0] + cell[-1] == "()") else cell


def _columns(header: list[list[str]], rows: list[Row]) -> tuple[int | None, int]:
    """The column of positions, if there is one, and that of values."""
    names = [words[0] for words in header]
    if names:
        position = next((names.index(name) for name in _POSITIONS if name in names), None)
        value = next(names.index(name) for name in _VALUES if name in names)
        if names[value] == "y" and position is not None and names[position] in _GROUND and "x" in names:
            raise InputError("has distance, x and y, but no column of elevation")
        return (0 if position is None and len(names) == 2 and value == 1 else position), value
    width = max(len(cells) - next(i for i, cell in enumerate(reversed(cells)) if cell) for _, cells in rows[:_HEAD])
    if width not in (1, 2, 4):
        raise InputError(f"has {width} columns and no header that names them; call two of them t and value")
    return (0 if width > 1 else None), width - 1


def _unit(header: list[list[str]], column: int) -> float:
    return next((_METRES[word] for word in header[column][1:] if word in _METRES), 1.0) if header else 1.0


def _numbers(rows: list[Row], column: int) -> Doubles:
    cells = [_bare(cells[column]) if column < len(cells) else "" for _, cells in rows]
    # A mark that cannot be grouping thousands is the decimal one.
    marks = Counter(
        found[1]
        for cell in cells[:: max(len(cells) // 1000, 1)]
        if (found := re.search(r"([.,])\d+(?:[eE][-+]?\d+)?$", cell))
        and not ((grouped := _GROUPED.fullmatch(cell)) and grouped[1] == found[1])
    )
    if not marks and (doubtful := next((row for row, cell in zip(rows, cells, strict=True) if "," in cell), None)):
        raise InputError(f"line {doubtful[0]}: the comma in {doubtful[1][column]!r} may mark decimals or thousands")
    decimal = "," if marks[","] > marks["."] else "."
    numbers = np.empty(len(cells))
    for index, cell in enumerate(cells):
        if len(cell) > 4 and (grouped := _GROUPED.fullmatch(cell)) and grouped[1] != decimal:
            cell = cell.replace(grouped[1], "")
        try:
            numbers[index] = np.nan if cell.lower() in _MISSING else float(cell.replace(",", "."))
        except ValueError:
            raise InputError(f"line {rows[index][0]}: {cell[:40]!r} is not a number") from None
    return numbers
