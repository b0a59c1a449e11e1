"""Work away from the window's thread, of which only the latest request matters."""

import queue
import threading
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from terrain._core.parallel import thread_count, using_threads
from terrain._core.progress import Abandoned, abandoning
from terrain._core.window_cache import forget
from terrain._viewer.background.memory import release_free_memory

Request = TypeVar("Request")
Result = TypeVar("Result")

_FINAL_DELAY = 0.3
"""Seconds that the full result leaves the processor to the preview's first frames."""


class BackgroundJob(Generic[Result]):
    """A thread for one job at a time. A new job abandons the one before."""

    def __init__(self) -> None:
        self.busy = False
        """From `start` until `poll` has given the result."""
        self._threads = thread_count()
        self._unwanted = threading.Event()
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Result], float, threading.Event] | None] = queue.SimpleQueue()
        self._results: queue.SimpleQueue[tuple[Result | Exception, threading.Event]] = queue.SimpleQueue()
        self._worker = threading.Thread(target=self._work, daemon=True)
        self._worker.start()

    def start(self, job: Callable[[], Result], delay: float = 0) -> None:
        self.cancel()
        self.busy, self._unwanted = True, threading.Event()
        self._jobs.put((job, delay, self._unwanted))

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
        self._jobs.put(None)
        self._worker.join(patience)

    def _work(self) -> None:
        while entry := self._jobs.get():
            job, delay, unwanted = entry
            if unwanted.wait(delay):
                continue
            try:
                with using_threads(self._threads), abandoning(unwanted):
                    self._results.put((job(), unwanted))
            except Abandoned:
                continue
            except Exception as error:
                self._results.put((error, unwanted))
            finally:
                # It may hold a land that nothing else needs.
                del job, entry
                forget()
                release_free_memory()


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
