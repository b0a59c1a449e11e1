"""The files that the window writes besides the scene."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from terrain._core.errors import InputError
from terrain._core.files.images import write_image
from terrain._core.files.staging import staged
from terrain._core.grid import Doubles
from terrain._export.plan import plan
from terrain._export.writing import carry_out
from terrain._measure.section.cut import section
from terrain._scene.files.saving import unused_path
from terrain._scene.overrides import parse_value
from terrain._scene.scene import Scene
from terrain._viewer.background.scene_builder import SceneBuilder
from terrain._viewer.background.worker import BackgroundJob
from terrain._viewer.messages import StatusMessages, explained


@dataclass(frozen=True)
class ExportRequest:
    target: str | None = None
    """None for the scene's own files."""
    folder: Path | None = None
    file: Path | None = None
    """Just this file."""
    size: str = ""
    tiles: str = ""
    force: bool = False


class Outputs:
    """Exports are of the true land, whatever the window shows meanwhile."""

    def __init__(self, folder: Path, builder: SceneBuilder, messages: StatusMessages) -> None:
        self.folder = folder
        self._builder, self._messages = builder, messages
        self._job: BackgroundJob[str] = BackgroundJob()

    @property
    def busy(self) -> bool:
        return self._job.busy

    def screenshot(self, scene: Scene, picture: Image.Image) -> None:
        path = unused_path(self.folder, scene.source.name, ".png")
        with staged(path) as temporary:
            write_image(temporary, np.asarray(picture), ".png")
        self._messages.report(f"Saved {path}")

    def section(self, scene: Scene, count: int | None, ends: Doubles | None) -> None:
        if ends is None:
            raise InputError("There is no section to export; press C first")
        self._start(partial(self._section, scene, count, ends))

    def export(self, scene: Scene, request: ExportRequest) -> None:
        if request.size:
            scene = replace(scene.changed({"grid.size": parse_value(request.size)}), size_requested=True)
        self._start(partial(self._export, scene, request))

    def folder_for(self, scene: Scene, target: str | None) -> Path:
        return self.folder / "-".join(filter(None, (scene.source.name, target)))

    def cancel(self) -> None:
        self._job.cancel()
        self._messages.show("The export is cancelled")

    def receive(self) -> None:
        result = self._job.poll()
        if isinstance(result, Exception):
            self._messages.show(explained(result), alarming=True)
        elif result:
            self._messages.report(result)

    def close(self) -> None:
        self._job.close()

    def _start(self, job: Callable[[], str]) -> None:
        self.receive()
        if self.busy:
            raise InputError("The last export is still being written")
        self._job.start(job)

    def _section(self, scene: Scene, count: int | None, ends: Doubles) -> str:
        table = unused_path(self.folder, f"{scene.source.name}-section", ".csv", ".png")
        land = self._builder.land(scene, count).at(scene.part or scene.grid.whole)
        cut = section(land, ends + land.corner)
        for path in (table.with_suffix(".png"), table):
            cut.save(path)
        return f"Saved {table} and {table.with_suffix('.png')}"

    def _export(self, scene: Scene, request: ExportRequest) -> str:
        files = [request.file] if request.file else []
        folder = None if files else request.folder or self.folder_for(scene, request.target)
        land, tiles = self._builder.land(scene), request.tiles or None
        written = carry_out(plan(land, folder, files=files, target=request.target, tiles=tiles, force=request.force))
        count = sum(len(entry.files) for entry in written)
        return f"Exported {request.file}" if files else f"Exported {count} files to {folder}"
