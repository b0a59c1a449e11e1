"""Lists of x, y and z as people save them, brought to the one spelling and order that GDAL reads."""

import io
import re
from functools import lru_cache
from itertools import takewhile
from pathlib import Path

import numpy as np

from terrain._core.errors import InputError
from terrain._core.files.text import read_text
from terrain._core.memory import available_memory, require_memory

_OTHER_TEXT_GRIDS = (b"north:", b"DSAA", b"!", b"@", b"#GRID")
"""How those of GRASS, Surfer, ZMap and Geosoft begin."""

_TYPOGRAPHY = str.maketrans({"−": "-", "\xa0": " ", "\u200b": None, '"': None, "'": None})
_POINT = re.compile(r"^[ \t]*+[-+]?\.?\d[^\s,;|]*+(?:[ \t,;|]++[-+]?[\d.nN][^\s,;|]*+){2}.*", re.MULTILINE)
_THOUSANDS = re.compile(r'"-?\d{1,3}(,\d{3})+\.\d+"|;-?\d{1,3}([\xa0\u202f]\d{3}|\.\d{3}[.,]\d)')
_NO_HEIGHT = re.compile(
    r"(?im)^((?: *+[-+\d.e]++ *+,){2}|(?: *+[-+\d.,e]++ *+[;|\t]){2}) *+(?:n/?a|null|none)?(?= *+(?:$|[,;|]))"
)
_NAMES = (r"x|lon\w*|east\w*", r"y|lat\w*|north\w*", r"z|elev\w*|height|alt\w*")


def is_point_list(path: Path) -> bool:
    if path.suffix.lower() != ".txt":
        return path.suffix.lower() in (".xyz", ".csv")
    with path.open("rb") as file:
        return not file.read(64).lstrip().startswith(_OTHER_TEXT_GRIDS)


def plain_points(path: Path) -> bytes:
    status = path.stat()
    return _plain_points(path.absolute(), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=1)
def _plain_points(path: Path, changed: int, size: int) -> bytes:
    """Kept, since the header and the samples both take a pass over all the text."""
    text = read_text(path, available_memory() // 16)
    if _THOUSANDS.search(text[:4096]):
        raise InputError("has separators between thousands; save it without them")
    points = _points(_NO_HEIGHT.sub(r"\1nan", text.translate(_TYPOGRAPHY)))
    points[:, 2] = np.nan_to_num(points[:, 2], nan=-9999, posinf=-9999, neginf=-9999)
    _check_regular(points)
    points = points[np.lexsort((points[:, 0], -points[:, 1]))]
    return (("%r %r %r\n" * len(points)) % tuple(points.ravel().tolist())).encode()


def _points(text: str) -> np.ndarray:
    """Rows of x, y and z, from the columns that a heading names so, or else the first three."""
    if not (first := _POINT.search(text)):
        raise InputError("has no lines of three numbers, x y z")
    head, body = text[: first.start()], text[first.start() :]
    heading = head.rstrip().rpartition("\n")[2].lower()[:400]
    if sum(map(_is_number, words := re.split(r"[\s,;|]+", heading))) > 1 and len(words) <= 4:
        raise InputError(f"line {head.rstrip().count(chr(10)) + 1}: {heading!r:.60} is not three numbers")
    has_decimal_commas = (
        sum(bool(re.search(r"\d", word)) for word in re.split(r"[\s;|]", first[0].replace(", ", ","))) > 2
    )
    body = body.translate(str.maketrans(",;|", ".  " if has_decimal_commas else "   "))
    width = len(list(takewhile(_is_number, body.partition("\n")[0].split())))
    has_remarks = width < len(body.partition("\n")[0].split())
    try:
        points = np.loadtxt(io.StringIO(body), ndmin=2, usecols=range(max(width, 3)) if has_remarks else None)
    except ValueError:
        raise _faulty_line(body, head.count("\n"), max(width, 3), has_remarks) from None
    if width < 3 or not np.isfinite(points[:, :2]).all():
        raise InputError("needs x, y and z on every line")
    names = re.findall(r"[a-z][^\s,;|]*", re.sub(r"\([^()]*\)|\[[^][]*]", "", heading))[:width]
    named = [next((at for at, name in enumerate(names) if re.fullmatch(known, name)), -1) for known in _NAMES]
    return points[:, named if min(named) >= 0 else slice(3)]


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|nan|inf)", word, re.IGNORECASE | re.ASCII))


def _check_regular(points: np.ndarray) -> None:
    """GDAL would take scattered points for a vast grid that is nearly all gaps."""
    cells = 1.0
    for axis in (0, 1):
        steps = np.diff(np.unique(points[:, axis]))
        cells *= steps.sum() / steps.min() + 1 if steps.size else 1
    if cells > 100 * len(points):
        raise InputError("is not a regular grid of points; gdal_grid makes one")
    require_memory(4 * cells + 200 * len(points), "reading it", "convert it to GeoTIFF")


def _faulty_line(body: str, before: int, width: int, has_remarks: bool) -> InputError:
    for number, line in enumerate(body.split("\n"), before + 1):
        words = line.partition("#")[0].split()[: width if has_remarks else None]
        if words and not (len(words) == width and all(map(_is_number, words))):
            return InputError(f"line {number}: {line.strip()!r:.60} is not {width} numbers")
    return InputError("needs x, y and z on every line")
