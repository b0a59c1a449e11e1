"""Starting or reaching a Dask cluster, and checking that it can run this Terrain."""

import logging
import re
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from terrain._core.errors import InputError
from terrain._core.extras import require
from terrain._core.parallel import thread_count
from terrain._core.progress import Task
from terrain._core.version import __version__

_CONNECT_SECONDS = 4
_WAIT_FOR_WORKERS_SECONDS = 10


@contextmanager
def connected(scheduler: str) -> Iterator[Any]:
    """A client. `scheduler` is "local", for a cluster that lasts as long as the block, or a running one's address."""
    require("distributed", "a scheduler")
    import dask
    from distributed import Client, KilledWorker
    from distributed.client import FutureCancelledError
    from distributed.comm import CommClosedError

    local = scheduler.lower() == "local"
    if not (local or re.fullmatch(r"((tcp|tls)://)?(\[[\w:.%]+\]|[\w.-]+):\d{1,5}", scheduler)):
        raise InputError(f"scheduler: must be 'local' or an address such as tcp://HOST:8786, not {scheduler!r}")
    with ExitStack() as stack:
        # The shared whole-map results are meant to be large.
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}))
        stack.enter_context(_quiet("distributed"))
        address = scheduler
        if local:
            with Task("Starting the cluster"), _children_ignoring_interrupts():
                address = stack.enter_context(_local_cluster())
        try:
            with warnings.catch_warnings():
                # The mismatches that matter are refused below, in one line.
                warnings.filterwarnings("ignore", "Mismatched versions")
                client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"scheduler: no Dask scheduler answers at {scheduler}; is it running?") from None
        _wait_for_workers(client, scheduler)
        try:
            _check_pythons(client)
            _check_terrains(client)
            yield client
        except KilledWorker:
            raise OSError("workers keep dying on one task, probably for lack of memory; use more tiles") from None
        except (FutureCancelledError, CommClosedError):
            raise OSError(f"lost the scheduler at {scheduler}; a tiled build resumes when run again") from None


def _check_pythons(client: Any) -> None:
    """This asks without a pickle, because a function pickled by one Python crashes another."""
    versions, python = client.get_versions(), "{}.{}".format(*sys.version_info)
    workers = {f"the worker at {address}": found for address, found in versions["workers"].items()}
    for who, found in {"the scheduler": versions["scheduler"], **workers}.items():
        theirs = ".".join(found["host"]["python"].split(".")[:2])
        if theirs != python:
            raise InputError(f"scheduler: {who} runs Python {theirs} and this is {python}; Dask needs one version")


def _check_terrains(client: Any) -> None:
    # Nested, so that it travels by value and runs even where Terrain is missing.
    def installed() -> str | None:
        import importlib

        try:
            return getattr(importlib.import_module("terrain"), "__version__", None)
        except ModuleNotFoundError:
            return None

    for worker, version in client.run(installed, on_error="return").items():
        if isinstance(version, BaseException):
            raise InputError(f"scheduler: the worker at {worker} cannot load Terrain: {version}")
        if version != __version__:
            has = f"Terrain {version}" if version else "no Terrain"
            raise InputError(f"scheduler: the worker at {worker} has {has}; install {__version__} there")


def _local_cluster() -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=thread_count(),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


def _wait_for_workers(client: Any, scheduler: str) -> None:
    try:
        with Task("Waiting for workers"):
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
    except TimeoutError:
        raise InputError(f"scheduler: {scheduler} has no workers; start some with: dask worker {scheduler}") from None


@contextmanager
def _children_ignoring_interrupts() -> Iterator[None]:
    """Ctrl-C reaches every process of the terminal. Those started in this block leave it to this one to stop them."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
        return
    from multiprocessing import resource_tracker

    # Starting this later would unblock the signal.
    resource_tracker.ensure_running()
    with _interrupt_deferred():
        # Dask's threads inherit the mask, and so does each worker that they start.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """A cluster that is half started cannot be closed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    arrived: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: arrived.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if arrived:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
