"""The lands after the steps of recent versions of a scene, so that a change is computed only from its step on."""

import threading
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace

import psutil

from terrain._core.errors import InputError
from terrain._core.surface import Surface
from terrain._scene.scene import Scene, Stages

_DRAFT_SAMPLES = {"erode": 257, "detail": 257, "rivers": 129}
_TRUE_VERSIONS = 2
"""Those after and before the last change, so that it can be undone at once. One draft is kept as well."""
_SPARE_MEMORY = 0.2
"""With less than this share of the memory free, only the latest is kept."""


class StageCache:
    def __init__(self) -> None:
        self._versions: list[Stages] = []
        """The true ones, with the latest last."""
        self._draft: Stages = {}
        self._lock = threading.Lock()

    @property
    def _kept(self) -> Mapping[bytes, Surface]:
        return ChainMap(self._draft, *self._versions)

    def __len__(self) -> int:
        return len(self._kept)

    def stages(self, scene: Scene, count: int | None = None, is_draft: bool = False) -> list[Surface]:
        """As `Scene.stages`. Several threads may ask at once."""
        keys = scene.stage_keys()
        with self._lock:
            own = {key: self._kept[key] for key in keys if key in self._kept}
            if not is_draft and keys[:count][-1] not in own:
                # The older one would go when this is done, and building needs the room more.
                self._versions = self._versions[-1:]
        try:
            if count is None:
                scene.surface(own)
            return scene.stages(own, count)
        finally:
            self._keep(own, is_draft)

    def draft(self, scene: Scene, count: int | None = None) -> list[Surface]:
        """Nearly the same lands, in a moment: the steps that are still to be computed work on coarser grids."""
        if scene.is_refined:
            # Every finer valley follows the erosion's rivers, so a coarser erosion would be another world.
            return self.stages(scene, count)
        with self._lock:
            known = [key in self._kept or not key for key in scene.stage_keys()]
        done, changes = [*known, False].index(False), {}
        for index in scene.order[done:]:
            if most := _DRAFT_SAMPLES.get((entry := scene.entries[index]).kind):
                changes[f"step.{index + 1}.resolution"] = min(dict(entry.step)["resolution"] or most, most)
        scene = scene.changed(changes) if changes else scene
        try:
            return self.stages(replace(scene, rough_from=done), count, is_draft=True)
        except InputError:
            # A rough search can miss a road's only way.
            return self.stages(scene, count, is_draft=True)

    def _keep(self, latest: Stages, is_draft: bool) -> None:
        memory = psutil.virtual_memory()
        most = _TRUE_VERSIONS if memory.available > _SPARE_MEMORY * memory.total else 1
        with self._lock:
            if is_draft:
                self._draft = latest
            # A build that was abandoned adds nothing, and must not push a finished one out.
            elif not any(latest.keys() < version.keys() for version in self._versions):
                others = [version for version in self._versions if not version.keys() <= latest.keys()]
                self._versions = [*others, latest][-most:]
