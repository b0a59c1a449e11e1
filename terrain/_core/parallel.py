"""The one level of parallelism: a pool of threads over blocks of work."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from terrain._core.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_THREADS = 1024

_local = threading.local()


def thread_count() -> int:
    """The threads that the calling code may use: 1 inside a pool of blocks, so that those never nest."""
    if count := getattr(_local, "count", None):
        return count
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Use `count` threads inside the block; None changes nothing."""
    if count is not None and not (isinstance(count, int) and 1 <= count <= MAX_THREADS):
        raise InputError(f"threads: must be a whole number from 1 to {MAX_THREADS}, not {count!r}")
    before = getattr(_local, "count", None)
    _local.count = count or before
    try:
        yield
    finally:
        _local.count = before


def _allow(threads: int) -> None:
    _local.count = threads


def in_order(work: Callable[[Item], Result], items: Iterable[Item]) -> Generator[Result, None, None]:
    """Yield `work(item)` for each item, computing only a few ahead so that memory stays bounded."""
    items = list(items)
    threads = min(thread_count(), len(items))
    if threads <= 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads, initializer=_allow, initargs=(1,))
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def for_each(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    return list(in_order(work, items))


def meanwhile(work: Callable[..., Result], *arguments: object) -> Callable[[], Result]:
    """Begin serial work on another thread, if one may be used. What this returns waits for the result."""
    if thread_count() == 1:
        result = work(*arguments)
        return lambda: result
    pool = ThreadPoolExecutor(1, initializer=_allow, initargs=(1,))
    future = pool.submit(work, *arguments)
    pool.shutdown(wait=False)
    return future.result
