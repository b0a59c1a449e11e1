"""One `[[step]]` table: the step itself, and the keys that every step shares."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field
from pydantic.fields import FieldInfo

from terrain._core.declarations.parameters import Seed, plain_keys, refuse_unknown_keys
from terrain._core.declarations.pattern import Pattern
from terrain._core.errors import InputError, unknown, warn
from terrain._core.grid import Grid
from terrain._core.randomness import derive
from terrain._core.surface import PROBE, Flat, Surface
from terrain._scene.blending import Blend, Blended, Footprint
from terrain._scene.by_place import take_varying
from terrain._scene.mask_weights import weights_of
from terrain._scene.masks import AnyMask, Masked, reads_heights
from terrain._scene.model_step import model_keys, parse_model
from terrain._scene.names import Name
from terrain._scene.result import StepResult, result_of
from terrain._scene.step import ByPlace, Step, StepContext, files_named_by
from terrain._scene.steps import STEPS
from terrain._scene.steps.import_array import ImportArray
from terrain._scene.steps.regions import finished, with_regions
from terrain.fields import _MODELS as MODELS


class SharedKeys(Masked):
    blend: Blend | None = Field(
        None, description="How the step joins the land below (default: add for a model, else replace)."
    )
    seed: Seed | None = Field(None, description="Keeps this step's draw when the scene's seed changes.")
    draw: Seed | None = Field(
        None, description="Numbers the step's draw under the scene's seed (default: by its name, or else its kind)."
    )
    name: Name | None = Field(None, description="Makes where the step acted a variable of later masks, and a map.")
    enabled: bool = Field(True, description="False skips the step, and leaves the other steps' draws as they are.")


@dataclass(frozen=True)
class Entry:
    kind: str
    step: Step
    shared: SharedKeys
    by_place: Mapping[str, ByPlace] = field(default_factory=dict)

    @classmethod
    def parse(cls, table: Mapping[str, Any], folder: Path, regions: Sequence[str] = ()) -> "Entry":
        values = plain_keys(table)
        kind = _kind(values)
        refuse_unknown_keys(values, [*own_keys(kind), *SharedKeys.model_fields])
        shared = SharedKeys.checked({key: values.pop(key) for key in SharedKeys.model_fields if key in values}, folder)
        if shared.blend == "multiply" and kind in MODELS:
            values.setdefault("elevation", (0, 1))
        if kind == "import" and isinstance(values.get("file"), np.ndarray):
            return cls(kind, ImportArray.checked(values), shared)
        if kind in MODELS:
            return cls(kind, parse_model(kind, values, folder), shared)
        by_place = take_varying(values, STEPS[kind], regions, folder)
        return cls(kind, STEPS[kind].checked(values, folder), shared, by_place)

    @property
    def active_kind(self) -> str | None:
        """None for a step that is skipped."""
        return self.kind if self.shared.enabled else None

    @property
    def wraps(self) -> bool:
        """Whether it makes the land repeat."""
        return self.shared.enabled and getattr(getattr(self.step, "model", self.step), "wrap", False)

    def check(self, grid: Grid, sea_level: float | None) -> None:
        if self.step.needs_sea and self.shared.enabled and sea_level is None:
            raise InputError(f"{self.kind} needs a sea; add a [water] table with a level, such as level = 0")
        (self.step.check_after_refine if self.step.follows_refine and self.shared.enabled else self.step.check)(grid)
        self.shared.check(grid)

    def input_files(self) -> list[Path]:
        painted = [value.file for value in self.by_place.values() if isinstance(value, Pattern) and value.file]
        return self.step.input_files() + files_named_by(self.shared) + painted

    def apply(self, below: Surface | None, context: StepContext, label: str) -> Surface:
        """The land after this step. `below` is None for the first, and `label` is what messages call it."""
        land = below or Flat()
        if not self.step.makes_land:
            land = with_regions(land, context)
        mask = self._mask(land, context)
        told = mask if self.step.ends_within_mask else None
        above = self.step.apply(land, replace(context, blend=self.shared.blend, mask=told))
        blend = self.shared.blend or ("add" if self.step.makes_land else "replace")
        if self.step.confined and blend not in ("add", "subtract"):
            mask = Footprint(above, mask)
        nested = below.nested if isinstance(below, StepResult) else 0
        if mask is not None or not (blend == "replace" or (blend == "add" and below is None)):
            reshapes = not self.step.makes_land
            nested += reshapes or reads_heights(self.shared.mask, self.shared.feather)
            above = Blended(land, above, blend, mask, reshapes, nested)
        above = with_regions(above, context)
        if context.finishes:
            above = finished(above, context)
        placed = self.step.confined or self.step.moves_rivers or self.step.place(context.grid)
        above = self._symmetric(above, land, context, bool(placed))
        if context.reroutes:
            from terrain._landforms.edits.rerouting import rerouted

            above = self._symmetric(rerouted(above, context.rough), above, context, placed=False)
        return result_of(above, land, label, self.shared.name, nested)

    def _symmetric(self, joined: Surface, before: Surface, context: StepContext, placed: bool) -> Surface:
        if context.symmetry is None:
            return joined
        from terrain._scene.symmetry import symmetric

        return symmetric(joined, before, context.symmetry, placed, self.step.makes_land)

    def _mask(self, land: Surface, context: StepContext) -> Surface | None:
        mask = self.shared.mask
        if mask is None:
            return None
        weights = weights_of(mask, land, context, self.shared.feather, resolution=self.shared.feather_resolution)
        if _is_broad(mask) and weights.heights(context.grid.resized(PROBE).whole).max() <= 0:
            is_formula = getattr(mask, "formula", None)
            hint = "x, y and z run from 0 to 1, and height is in metres" if is_formula else "white is where it acts"
            warn(f"the mask of {self.kind} is 0 everywhere, so the step does nothing; {hint}")
        return weights


def seeds_of(entries: Iterable[Entry], scene_seed: int) -> Iterator[int]:
    """Each step's own key. Nothing in it depends on the step's position."""
    earlier = Counter[str]()
    for entry in entries:
        shared = entry.shared
        if shared.seed is not None:
            yield derive(shared.seed, 1)
        elif shared.draw is not None:
            yield derive(scene_seed, shared.draw)
        elif shared.name:
            yield derive(scene_seed, "name", shared.name)
        else:
            yield derive(scene_seed, entry.kind, earlier[entry.kind])
            earlier[entry.kind] += 1


def _is_broad(mask: AnyMask) -> bool:
    """Whether a probe would find it: one could miss a road or a river, and a plain number is meant as it is."""
    if not isinstance(mask, Pattern):
        return False
    return mask.formula is None or set() < mask.formula.used <= {"x", "y", "z", "height", "slope", "east", "north"}


def own_keys(kind: str) -> dict[str, FieldInfo]:
    """The keys of a kind of step, without those that all steps share."""
    return model_keys(kind) if kind in MODELS else STEPS[kind].model_fields


def _kind(values: dict[str, Any]) -> str:
    if "kind" not in values:
        raise InputError(f"kind: is required; choose from {', '.join([*MODELS, *STEPS])}")
    kind = str(values.pop("kind")).strip().lower()
    if kind not in MODELS and kind not in STEPS:
        raise unknown("kind", kind, [*MODELS, *STEPS])
    return kind
