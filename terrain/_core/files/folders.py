"""What a folder holds. Every file that is written asks, so a folder of thousands of tiles is not listed each time."""

import os
import time
from collections import defaultdict
from pathlib import Path

_LARGE = 300
_KEPT_SECONDS = 30

_recent: dict[Path, tuple[float, dict[str, list[str]]]] = {}


def namesakes(path: Path) -> list[Path]:
    """The files beside `path` whose names agree with its own up to the first dot inside them, in any letter case.

    In a large folder the answer may be some seconds old.
    """
    return [path.parent / name for name in _listing(path.parent.absolute()).get(_family(path.name), ())]


def user_path(name: str | os.PathLike[str]) -> Path:
    """`~` and `~user/` stand for a home folder. `~dem.png` is a file's name."""
    path = Path(name)
    is_plain_name = len(path.parts) == 1 and path.name != "~"
    return path if is_plain_name else Path(os.path.expanduser(path))  # noqa: PTH111 (`Path`'s raises for no such user)


def _family(name: str) -> str:
    return name.lstrip(".").partition(".")[0].lower()


def _listing(folder: Path) -> dict[str, list[str]]:
    if (kept := _recent.get(folder)) and time.monotonic() - kept[0] < _KEPT_SECONDS:
        return kept[1]
    try:
        names = os.listdir(folder)  # noqa: PTH208 (making a Path of each name is the slow part)
    except OSError:
        names = []
    families = defaultdict(list)
    for name in names:
        families[_family(name)].append(name)
    if len(names) > _LARGE:
        _recent.clear()
        _recent[folder] = time.monotonic(), families
    return families
