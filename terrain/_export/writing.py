"""Carrying out a plan, here or on a cluster."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from terrain._core.errors import listed, warn
from terrain._core.files.export_staging import ExportStaging
from terrain._core.files.locking import exclusively
from terrain._export.plan import ExportPlan
from terrain._export.tiled.writing import warn_of_other_tiles, write_tiles
from terrain._export.workers import Workers


@dataclass(frozen=True)
class Written:
    what: str
    files: list[Path]


def carry_out(plan: ExportPlan, scheduler: str | None = None) -> list[Written]:
    """All the files change together. `scheduler` is a Dask address, or "local"."""
    tiled = [output for output in plan.outputs if plan.tiling.tiled and output.tiled]
    whole = [output for output in plan.outputs if output not in tiled]
    written, failure = [], None
    with (
        exclusively(output.path for output in tiled),
        _workers(plan, scheduler) as workers,
        ExportStaging(plan.policy, None if plan.named else plan.folder) as staging,
    ):
        if tiled:
            written += [Written(*entry) for entry in write_tiles(plan, workers, staging)]
        for output in sorted(whole, key=lambda output: (not output.tiled, output.dispensable)):
            before = len(staging.files)
            try:
                with workers.sampling() if output.tiled else nullcontext(plan.land) as land:
                    output.write(staging, land, output.path)
            except Exception as error:
                if not output.dispensable or len(plan.outputs) == 1:
                    raise
                failure = error
                for file in staging.files[before:]:
                    staging.withdraw(file)
            written.append(Written(output.what, staging.files[before:]))
    if staging.removed:
        names = [file.relative_to(plan.folder).as_posix() for file in staging.removed]
        warn(f"{plan.folder}: removed what only the last export had: {listed(names)}")
    if tiled:
        warn_of_other_tiles(plan)
    if failure:
        raise failure
    return written


@contextmanager
def _workers(plan: ExportPlan, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        yield Workers(plan.land, plan.policy)
        return
    from terrain._export.distributed.cluster import Cluster
    from terrain._export.distributed.connecting import connected

    with connected(scheduler) as client:
        yield Cluster(plan.land, plan.policy, client)
