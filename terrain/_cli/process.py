"""Settings of the whole process, which a command may choose and a library may not."""

import atexit
import gc
import os
import sys
import threading

_START_SECONDS = 1.0
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
"""Options of glibc's `mallopt`."""


def tune_for_one_command() -> None:
    # Imports make many objects that last to the end, and searching them for garbage is slow.
    gc.disable()
    gc.set_threshold(10_000)
    starting = threading.Timer(_START_SECONDS, _collect_from_now_on)
    starting.daemon = True
    starting.start()
    atexit.register(gc.freeze)
    # Idle BLAS threads would spin for a tenth of a second on cores that our own threads need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    if sys.platform == "linux":
        import ctypes

        # Whole-map arrays come and go, and memory that is handed back must be faulted in again page by page.
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_MMAP_THRESHOLD, 32 << 20)
            mallopt(_TRIM_THRESHOLD, 256 << 20)
            mallopt(_ARENA_MAX, 1)


def _collect_from_now_on() -> None:
    gc.freeze()
    gc.enable()
