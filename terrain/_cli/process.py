"""Settings of the whole process, which a command may choose and a library may not."""

import atexit
import gc
import os
import threading

from terrain._core.allocator import keep_freed_memory

_START_SECONDS = 1.0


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
    keep_freed_memory()


def _collect_from_now_on() -> None:
    gc.freeze()
    gc.enable()
