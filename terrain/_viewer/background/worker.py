"""Work away from the window's thread, of which only the latest request matters."""

import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Generic, TypeVar

from terrain._core.parallel import thread_count, using_threads
from terrain._core.progress import Abandoned, abandoning
from terrain._core.window_cache import forget

Request = TypeVar("Request")
Result = TypeVar("Result")

_FINAL_DELAY = 0.3
"""Seconds that the full result leaves the processor to the preview's first frames."""
_PATIENCE = 5
"""Seconds that closing waits for a job to notice."""


class WorkerThread:
    """Runs what it is given, in turn."""

    def __init__(self, threads: int) -> None:
        """Its work may use so many `threads`."""
        self._queue: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, args=(threads,), daemon=True)
        self._thread.start()

    def put(self, work: Callable[[], object]) -> None:
        self._queue.put(work)

    def close(self) -> None:
        self._queue.put(None)
        self._thread.join(_PATIENCE)

    def _work(self, threads: int) -> None:
        with using_threads(threads):
            while work := self._queue.get():
                work()
                # Both may hold a land that nothing else needs.
                del work
                forget()


class BackgroundJob(Generic[Result]):
    """One job at a time. A new job abandons the one before."""

    def __init__(self, thread: WorkerThread | None = None) -> None:
        """Jobs that are never wanted together share a thread, and so never take their memory together."""
        self.busy = False
        """From `start` until `poll` has given the result."""
        self._thread = thread or WorkerThread(thread_count())
        self._unwanted = threading.Event()
        self._results: queue.SimpleQueue[tuple[Result | Exception, threading.Event]] = queue.SimpleQueue()

    def start(self, job: Callable[[], Result], delay: float = 0) -> None:
        self.cancel()
        self.busy, self._unwanted = True, threading.Event()
        self._thread.put(partial(self._run, job, delay, self._unwanted))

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

    def close(self) -> None:
        self.cancel()
        self._thread.close()

    def _run(self, job: Callable[[], Result], delay: float, unwanted: threading.Event) -> None:
        if unwanted.wait(delay):
            return
        try:
            with suppress(Abandoned), abandoning(unwanted):
                self._results.put((job(), unwanted))
        except Exception as error:
            self._results.put((error, unwanted))


class BackgroundWorker(Generic[Request, Result]):
    """A quick preview, then the full result. A new request abandons both."""

    def __init__(self, build: Callable[[Request, bool], Result], thread: WorkerThread) -> None:
        """`build(request, final)` runs on that thread."""
        self.previewed = True
        self._build = build
        self._job: BackgroundJob[Result] = BackgroundJob(thread)
        self._request: Request

    @property
    def busy(self) -> bool:
        return self._job.busy

    def request(self, request: Request, with_preview: bool = True) -> None:
        self._request, self.previewed = request, not with_preview
        self._job.start(partial(self._build, request, self.previewed), _FINAL_DELAY * self.previewed)

    def poll(self) -> Result | Exception | None:
        """The next result of the latest request, once."""
        result = self._job.poll()
        if not (self.previewed or result is None or isinstance(result, Exception)):
            self.request(self._request, with_preview=False)
        return result

    def cancel(self) -> None:
        self._job.cancel()
