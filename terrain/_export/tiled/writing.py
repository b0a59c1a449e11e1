"""Writing a world as tiles, redoing only those that are missing, damaged or from another scene."""

import glob
import os
import re
from pathlib import Path

from terrain._core.errors import listed, warn
from terrain._core.files.export_staging import ExportStaging
from terrain._core.files.renaming import pending_name
from terrain._core.progress import Task
from terrain._export.output import Output
from terrain._export.plan import ExportPlan
from terrain._export.tiled.journal import Journal
from terrain._export.tiled.manifest import write_manifest
from terrain._export.tiled.vrt import write_vrt
from terrain._export.tiles import Tile
from terrain._export.workers import Job, Workers
from terrain._formats.gis_caches import derived_files


def write_tiles(plan: ExportPlan, workers: Workers, staging: ExportStaging) -> list[tuple[str, list[Path]]]:
    """Returns each kind of file with its paths."""
    outputs = [output for output in plan.outputs if output.tiled]
    tiles = plan.tiling.tiles()
    manifest = plan.manifest
    journal = Journal(manifest.with_name(f".{outputs[0].path.name}.journal"), plan.land.scene, workers.arithmetic)

    def subject(output: Output, tile: Tile) -> tuple[object, ...]:
        return os.path.relpath(output.path, plan.folder), output.what, plan.target, plan.tiling, tile

    files: dict[tuple[Path, Tile], list[Path]] = {}

    def include(output: Output, tile: Tile, found: list[tuple[Path, Path, str]]) -> None:
        files[output.path, tile] = [file for file, _, _ in found]
        for file, source, known in found:
            staging.include(file, source, known)
            if source != file and file == tile.path(output.path):
                _discard_derived(staging, file)

    # A manifest stands for a complete set of tiles, which stays whole until the new set is.
    pending = manifest.exists() or bool(staging.previous)
    jobs = []
    with Task("Checking tiles", len(tiles)) as task:
        for tile in tiles:
            for output in outputs:
                include(output, tile, journal.intact_files(*subject(output, tile)))
            if lacking := tuple(output for output in outputs if not files[output.path, tile]):
                jobs.append(Job(tile, lacking, pending))
            task.advance()

    match journal.value("height range"):
        case [float(low), float(high)]:
            plan.land.height_range(lambda: (low, high))
        case _:
            journal.record(workers.find_height_range(), "height range")

    with Task("Writing tiles", len(jobs)) as task:
        for job, results in zip(jobs, workers.write(jobs), strict=True):
            for output, digests in zip(job.outputs, results, strict=True):
                journal.record_files(digests, *subject(output, job.tile))
                found = [(file, pending_name(file) if pending else file, known) for file, known in digests.items()]
                include(output, job.tile, found)
            task.advance()

    written = []
    for output in outputs:
        kept = len(tiles) - sum(output in job.outputs for job in jobs)
        what = f"{output.what}, {len(tiles)} tiles" + (f" ({kept} already there)" if kept else "")
        written.append((what, list(dict.fromkeys(file for tile in tiles for file in files[output.path, tile]))))
    mosaics = {}
    for output in sorted(outputs, key=lambda output: output.path.suffix.lower() not in (".tif", ".tiff")):
        mosaic = output.path.with_suffix(".vrt")
        if mosaic not in mosaics and write_vrt(staging, mosaic, plan, output):
            mosaics[mosaic] = f"{output.what} as one raster, for GIS"
            if any(staging.source(tile.path(output.path)) != tile.path(output.path) for tile in tiles) or jobs:
                _discard_derived(staging, mosaic)
    written += [(what, [mosaic]) for mosaic, what in mosaics.items()]
    write_manifest(staging, manifest, plan, outputs)
    journal.compact()
    return [*written, ("where each tile goes", [manifest])]


def warn_of_other_tiles(plan: ExportPlan) -> None:
    """Once the new set is in place. Pending tiles that are left belong to a build that was given up."""
    outputs = [output for output in plan.outputs if output.tiled]
    for output in outputs:
        for file in output.path.parent.glob(f".{glob.escape(output.path.stem)}_x[0-9]*_y[0-9]*.pending"):
            file.unlink(missing_ok=True)
    if older := [file.name for output in outputs for file in _other_tiles(plan, output)]:
        warn(f"{plan.folder}: holds older tiles that are no part of this set: {listed(older)}")


def _discard_derived(staging: ExportStaging, path: Path) -> None:
    for file in derived_files(path):
        staging.discard(file)


def _other_tiles(plan: ExportPlan, output: Output) -> list[Path]:
    name = re.compile(rf"{re.escape(output.path.stem)}_x\d+_y\d+{re.escape(output.path.suffix)}")
    return sorted({file for file in output.path.parent.iterdir() if name.fullmatch(file.name)} - {*plan.paths(output)})
