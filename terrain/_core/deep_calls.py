"""Each step reads the one below it, so a scene of 1000 steps nests far more calls than Python allows one thread."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from terrain._core import window_cache
from terrain._core.parallel import thread_count, using_threads

Argument = TypeVar("Argument")
Result = TypeVar("Result")

_MOST_NESTED = 20
"""Steps on one thread's stack. Most take under ten frames each, and a step of 30 lakes takes 40."""


class _Depth(threading.local):
    nested = 0


_depth = _Depth()


def nested_call(function: Callable[[Argument], Result], argument: Argument) -> Result:
    """`function(argument)`. When such calls lie too deep, a new thread carries on while this one waits."""
    if _depth.nested < _MOST_NESTED:
        _depth.nested += 1
        try:
            return function(argument)
        finally:
            _depth.nested -= 1
    threads, shelves = thread_count(), window_cache.shelves()

    def carry_on() -> Result:
        window_cache.take_over(shelves)
        with using_threads(threads):
            return function(argument)

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(carry_on).result()
