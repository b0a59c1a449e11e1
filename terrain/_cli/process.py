"""Settings of the whole process, which a command may choose and a library may not."""

import atexit
import gc
import os
import sys
import threading
from contextlib import suppress

from terrain._core.allocator import keep_freed_memory

_START_SECONDS = 1.0

succeeded = threading.Event()


def tune_for_one_command() -> None:
    # Imports make many objects that last to the end, and searching them for garbage is slow.
    gc.disable()
    gc.set_threshold(10_000)
    starting = threading.Timer(_START_SECONDS, _collect_from_now_on)
    starting.daemon = True
    starting.start()
    atexit.register(_leave)
    # Idle BLAS threads would spin for a tenth of a second on cores that our own threads need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    # Looking for plug-ins reads every installed package's records.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # A thread that comes back from a kernel should not wait long for one that is importing.
    sys.setswitchinterval(5e-4)
    keep_freed_memory()


def _collect_from_now_on() -> None:
    gc.freeze()
    gc.enable()


def _leave() -> None:
    """After the libraries' own exit handlers, nothing is left but to free objects one by one."""
    gc.freeze()
    if succeeded.is_set():
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(0)
