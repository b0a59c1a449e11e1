"""How a process of our own holds its memory. A library must leave that alone."""

import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
"""Options of glibc's `mallopt`."""


def keep_freed_memory() -> None:
    if sys.platform == "linux":
        import ctypes

        # Whole-map arrays come and go, and memory that is handed back must be faulted in again page by page.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_MMAP_THRESHOLD, 32 << 20)
            mallopt(_TRIM_THRESHOLD, 256 << 20)
            # Each thread would otherwise have a heap of its own to fault in.
            mallopt(_ARENA_MAX, 1)
