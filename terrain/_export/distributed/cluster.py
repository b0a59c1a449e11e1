"""Building on Dask. Workers return what they compute, so they need no shared folder."""

import tempfile
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from terrain._core.errors import InputError, warn
from terrain._core.files.export_staging import TileStaging
from terrain._core.files.overwrite_policy import OverwritePolicy
from terrain._core.files.staging import Staging
from terrain._core.grid import Samples, Window
from terrain._core.parallel import MAX_THREADS, thread_count, using_threads
from terrain._export.distributed.serialisation import PortablePickle, unpacked
from terrain._export.rounding import arithmetic
from terrain._export.workers import Digests, Job, Workers
from terrain._formats.gis_caches import derived_files
from terrain._scene.land import MOST_HELD, Land

_RANGE_BLOCK = 2048

Work = Callable[[Land, Any], Any]


class _RoundsDifferently(Exception):
    """A task went to a worker whose samples would not meet the others'."""


class Cluster(Workers):
    """Every sample of a build comes from workers that round alike, so there are no seams."""

    def __init__(self, land: Land, policy: OverwritePolicy, client: Any) -> None:
        super().__init__(land, policy)
        self._client = client
        self._shared: tuple[int, Any] = (0, None)
        self._allowed: list[str] | None = None
        """The workers to use. None is any, and so also those that join later."""
        kinds, threads = client.run(_rounding), client.nthreads()
        strength = Counter(kind for worker, kind in kinds.items() for _ in range(threads.get(worker, 1)))
        self._arithmetic = max(sorted(strength), key=lambda kind: (strength[kind], kind == arithmetic()))
        self._slots = strength[self._arithmetic]
        if len(strength) > 1:
            self._leave_out_others()

    @property
    def arithmetic(self) -> str:
        return self._arithmetic

    def find_height_range(self) -> tuple[float, float]:
        def measure() -> tuple[float, float]:
            blocks = list(self.land.whole.blocks(_RANGE_BLOCK, _RANGE_BLOCK))
            return Land.joined_range(self._in_order(Land.range_of, blocks), len(blocks))

        return self.land.height_range(measure)

    @contextmanager
    def sampling(self) -> Iterator[Land]:
        shared = self._share()

        def fetch(window: Window) -> Samples:
            return self._start(Land.heights, shared, window)()

        if self.land.window.count > MOST_HELD or self.land.window != self.land.whole:
            self.find_height_range()
        # These threads mostly wait, each for one block.
        with using_threads(min(max(2 * self._slots, thread_count()), MAX_THREADS)):
            yield self.land.sampled_by(fetch)

    def write(self, jobs: Sequence[Job]) -> Iterator[list[Digests]]:
        if not jobs or self._arithmetic == arithmetic():
            return super().write(jobs)
        # Only for the whole-map work of its maps: this machine's tile would not meet the workers'.
        _tile_contents(self.land, jobs[0])
        return self._write_rest(jobs)

    def _write_rest(self, jobs: Sequence[Job]) -> Iterator[list[Digests]]:
        for job, results in zip(jobs, self._in_order(_tile_contents, jobs), strict=True):
            written = []
            for output, contents in zip(job.outputs, results, strict=True):
                with TileStaging(self._policy, job.pending) as staging:
                    for name, data in contents.items():
                        staging.path(output.path.parent / name).write_bytes(data)
                    # A cluster's workers cannot see what lies in this folder.
                    for file in derived_files(job.tile.path(output.path)):
                        staging.discard(file)
                written.append(staging.digests)
            yield written

    def _share(self) -> Any:
        """The land with its whole-map results, as a task: unlike scattered data, it outlives any worker."""
        _ = self.land.surface
        if self._shared[0] != self.land.results_kept:
            task = self._client.submit(
                unpacked, PortablePickle(self.land).packed(), key=f"landscape-{uuid.uuid4().hex}"
            )
            self._shared = self.land.results_kept, task
        return self._shared[1]

    def _start(self, work: Work, shared: Any, item: Any) -> Callable[[], Any]:
        """Returns the function that waits for the result."""
        key = f"{work.__name__.strip('_')}-{uuid.uuid4().hex}"
        allowed = self._allowed
        future = self._client.submit(
            _serially, shared, PortablePickle((work, item, self._arithmetic)), key=key, workers=allowed
        )

        def result() -> Any:
            try:
                return future.result()
            except _RoundsDifferently:
                if self._allowed is allowed:
                    self._leave_out_others()
                return self._start(work, shared, item)()

        return result

    def _leave_out_others(self) -> None:
        kinds = self._client.run(_rounding)
        # By name, which a worker keeps when it is restarted.
        names = self._client.run(_name)
        self._allowed = [names.get(worker, worker) for worker, kind in kinds.items() if kind == self._arithmetic]
        if not self._allowed:
            raise InputError("scheduler: the workers that began this build are gone, and the rest round differently")
        if others := [worker for worker, kind in kinds.items() if kind != self._arithmetic]:
            warn(
                f"scheduler: {len(others)} of {len(kinds)} workers are left idle, such as {others[0]}: "
                "their processor or system rounds differently, which would leave seams"
            )

    def _in_order(self, work: Work, items: Iterable[Any]) -> Iterator[Any]:
        """Only a few tasks are out at a time, so results never pile up on the workers."""
        pending: deque[Callable[[], Any]] = deque()
        for item in items:
            pending.append(self._start(work, self._share(), item))
            if len(pending) > 2 * self._slots:
                yield pending.popleft()()
        while pending:
            yield pending.popleft()()


def _rounding() -> str:
    return arithmetic()


def _name(dask_worker: Any) -> Any:
    return dask_worker.name


def _serially(land: PortablePickle, task: PortablePickle) -> Any:
    work, item, expected = task.contents
    if arithmetic() != expected:
        raise _RoundsDifferently
    with using_threads(1):
        return work(land.contents, item)


def _tile_contents(land: Land, job: Job) -> list[dict[str, bytes]]:
    part = land.at(job.tile.window)
    results = []
    for output in job.outputs:
        with tempfile.TemporaryDirectory() as folder:
            with Staging() as staging:
                output.write(staging, part, Path(folder) / job.tile.path(output.path).name)
            results.append({file.relative_to(folder).as_posix(): file.read_bytes() for file in staging.files})
    return results
