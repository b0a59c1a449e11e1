"""Giving memory back. The viewer makes and drops large arrays for hours, and glibc would keep the most it ever had."""

import ctypes
import platform

_ARENA_MAX = -8
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Otherwise what one thread has freed is of no use to the next. Call it before starting threads."""
    if _GLIBC:
        _GLIBC.mallopt(_ARENA_MAX, 1)


def release_free_memory() -> None:
    if _GLIBC:
        _GLIBC.malloc_trim(0)
