"""Who computes a build. These are this machine's threads; `cluster.Cluster` answers the same for Dask."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from terrain._core.files.export_staging import TileStaging
from terrain._core.files.overwrite_policy import OverwritePolicy
from terrain._core.parallel import in_order
from terrain._export.output import Output
from terrain._export.rounding import arithmetic
from terrain._export.tiles import Tile
from terrain._scene.land import Land

# Smaller tiles are too few blocks to keep the threads busy, so they are written side by side.
_MOST_SHARED = 1100**2

Digests = dict[Path, str]


@dataclass(frozen=True)
class Job:
    """What one tile still lacks."""

    tile: Tile
    outputs: tuple[Output, ...]
    pending: bool
    """Whether its files wait under other names until the whole set is done."""


class Workers:
    def __init__(self, land: Land, policy: OverwritePolicy) -> None:
        self.land = land
        self._policy = policy

    @property
    def arithmetic(self) -> str:
        """Equal for those whose tiles meet."""
        return arithmetic()

    def find_height_range(self) -> tuple[float, float]:
        return self.land.height_range()

    @contextmanager
    def sampling(self) -> Iterator[Land]:
        """The land to write whole files from."""
        yield self.land

    def write(self, jobs: Sequence[Job]) -> Iterator[list[Digests]]:
        """For each job in turn, the files that each of its outputs now has on disk."""
        # The first tile does any whole-map work of maps and materials, once and on every thread.
        yield from map(self._write_here, jobs[:1])
        yield from self._write_rest(jobs[1:])

    def _write_rest(self, jobs: Sequence[Job]) -> Iterator[list[Digests]]:
        small = all(job.tile.window.count <= _MOST_SHARED for job in jobs)
        return in_order(self._write_here, jobs) if small else map(self._write_here, jobs)

    def _write_here(self, job: Job) -> list[Digests]:
        part = self.land.at(job.tile.window)
        results = []
        for output in job.outputs:
            with TileStaging(self._policy, job.pending) as staging:
                output.write(staging, part, job.tile.path(output.path))
            results.append(staging.digests)
        return results
