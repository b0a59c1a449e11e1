"""Carrying out a plan, here or on a cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from terrain._core.files.locking import exclusively
from terrain._core.files.staging import Staging
from terrain._export.plan import ExportPlan
from terrain._export.workers import Workers


@dataclass(frozen=True)
class Written:
    what: str
    files: list[Path]


def carry_out(plan: ExportPlan, scheduler: str | None = None) -> list[Written]:
    """`scheduler` is a Dask address, or "local"."""
    tiled = [output.path for output in plan.outputs if plan.tiling.tiled and output.tiled]
    with exclusively(tiled), _workers(plan, scheduler) as workers:
        written = []
        if tiled:
            from terrain._export.tiled.writing import write_tiles

            written += [Written(*entry) for entry in write_tiles(plan, workers)]
        whole = [output for output in plan.outputs if not (plan.tiling.tiled and output.tiled)]
        # Pictures go last, so that a failure to draw one costs no export.
        for output in sorted(whole, key=lambda output: not output.tiled):
            with Staging(plan.consent) as staging:
                if output.tiled:
                    with workers.sampling() as land:
                        output.write(staging, land, output.path)
                else:
                    output.write(staging, plan.land, output.path)
            written.append(Written(output.what, staging.files))
    return written


@contextmanager
def _workers(plan: ExportPlan, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        yield Workers(plan.land, plan.consent)
        return
    from terrain._export.distributed.cluster import Cluster
    from terrain._export.distributed.connecting import connected

    with connected(scheduler) as client:
        yield Cluster(plan.land, plan.consent, client)
