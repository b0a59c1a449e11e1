"""Work away from the window's thread, of which only the latest request matters."""

import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Generic, TypeVar

from terrain._core.parallel import thread_count, using_threads
from terrain._core.progress import Abandoned, abandoning

Request = TypeVar("Request")
Result = TypeVar("Result")

_FINAL_DELAY = 0.3
"""Seconds that the full result leaves the processor to the preview's first frames."""


class BackgroundJob(Generic[Result]):
    """One job at a time. A new job abandons the one before.

    Each has a thread of its own, so that the windows which that thread has cached go when the job ends.
    """

    def __init__(self) -> None:
        self.busy = False
        """From `start` until `poll` has given the result."""
        self._threads = thread_count()
        self._unwanted = threading.Event()
        self._results: queue.SimpleQueue[tuple[Result | Exception, threading.Event]] = queue.SimpleQueue()
        self._running = threading.Lock()

    def start(self, job: Callable[[], Result], delay: float = 0) -> None:
        self.cancel()
        self.busy, self._unwanted = True, threading.Event()
        threading.Thread(target=self._work, args=(job, delay, self._unwanted), daemon=True).start()

    def cancel(self) -> None:
        self._unwanted.set()
        self.busy = False

    def poll(self) -> Result | Exception | None:
        """What the latest job gave or raised, once."""
        while not self._results.empty():
            result, unwanted = self._results.get()
            if not unwanted.is_set():
                self.busy = False
                return result
        return None

    def close(self, patience: float = 5) -> None:
        self.cancel()
        if self._running.acquire(timeout=patience):
            self._running.release()

    def _work(self, job: Callable[[], Result], delay: float, unwanted: threading.Event) -> None:
        unwanted.wait(delay)
        with self._running, suppress(Abandoned), using_threads(self._threads), abandoning(unwanted):
            if unwanted.is_set():
                return
            try:
                self._results.put((job(), unwanted))
            except Exception as error:
                self._results.put((error, unwanted))


class BackgroundWorker(Generic[Request, Result]):
    """A quick preview, then the full result. Each has a thread, so a stale full build never holds up a preview."""

    def __init__(self, build: Callable[[Request, bool], Result]) -> None:
        """`build(request, final)` runs on the builder's threads."""
        self._build = build
        self._preview: BackgroundJob[Result] = BackgroundJob()
        self._final: BackgroundJob[Result] = BackgroundJob()
        self._request: Request

    @property
    def busy(self) -> bool:
        return self._preview.busy or self._final.busy

    @property
    def previewed(self) -> bool:
        return not self._preview.busy

    def request(self, request: Request, previewed: bool = True) -> None:
        self._request = request
        self.cancel()
        if previewed:
            self._preview.start(partial(self._build, request, False))
        else:
            self._final.start(partial(self._build, request, True), _FINAL_DELAY)

    def poll(self) -> Result | Exception | None:
        """The next result of the latest request, once."""
        if (preview := self._preview.poll()) is None:
            return self._final.poll()
        if not isinstance(preview, Exception):
            self._final.start(partial(self._build, self._request, True), _FINAL_DELAY)
        return preview

    def cancel(self) -> None:
        self._preview.cancel()
        self._final.cancel()

    def close(self) -> None:
        self._final.cancel()
        self._preview.close()
        self._final.close()
