"""What a step is given, and what it must answer."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from terrain._climate.weather import Weather
from terrain._core.declarations.parameters import Parameters
from terrain._core.declarations.pattern import Pattern
from terrain._core.grid import Grid
from terrain._core.memory import require_memory
from terrain._core.surface import Surface
from terrain._core.symmetry import Symmetry
from terrain._formats.photographs import Photograph
from terrain._landforms.constraints import Simulated
from terrain._landforms.shapes import Shape, Strip
from terrain._scene.polylines import Polylines
from terrain._scene.raster_masks import RasterMask
from terrain._scene.strokes import Strokes

LEVEL_SIDE = 3000.0
"""Metres across a typical level that is cut from a world."""

ByPlace = dict[str, float] | Pattern
"""A key's number in some regions, or a formula for it."""
Wind = Annotated[
    float | None,
    Field(
        ge=-360,
        le=360,
        description="The side that it blows from, degrees clockwise from north (default: the climate's, or 270).",
    ),
]


@dataclass(frozen=True)
class StepContext:
    grid: Grid
    """The output grid. Use its extents, never its size, or a preview would be another landscape."""
    seed: int
    """This step's own key."""
    sea_level: float | None
    natural: Grid | None
    """The grid that the earlier steps bring, such as an imported file's own."""
    name: str | None = None
    wraps: bool = False
    """Whether this step or an earlier one makes the land repeat."""
    reserved: tuple[Shape, ...] = ()
    """The ground that later steps will build on. Only a step that `gives_way` is told."""
    refined_later: bool = False
    """Whether a later step `refines` the land. Only a step that `looks_ahead` is told."""
    rough: bool = False
    """Whether this is a preview, in which a step may trade its precision for speed."""
    scene_seed: int = 0
    """The key of what all steps share, such as `noise()` in formulas."""
    regions: tuple[Any, ...] = ()
    """The scene's `RegionSettings`, from the step on that gives the land their weights."""
    by_place: Mapping[str, ByPlace] = field(default_factory=dict)
    """The keys that vary over the map. The function `by_place` reads them."""
    weather: Weather | None = None
    """None in a scene that says nothing of its climate."""
    blend: str | None = None
    """How the scene asks for the step to join the land below, if it does."""
    local: bool = False
    """Whether the step is a local edit of finished land."""
    reroutes: bool = False
    """Whether it is the last of a run of them, and so mends the rivers for all."""
    symmetry: Symmetry | None = None
    """A step need not mind it: its result is made symmetric afterwards."""
    finishes: bool = False
    """Whether this is the last step that shapes the regions' land, after which they get their dunes and sinkholes."""
    mask: Surface | None = None
    """The step's mask. Only a step that `ends_within_mask` is told."""

    def wind(self, given: float | None) -> float:
        """The side that it blows from, in degrees: the step's own, or else the climate's."""
        return (self.weather or Weather()).wind if given is None else given


class Step(Parameters):
    """One entry of a scene. Blending and masking are added around it, for every step alike."""

    makes_land: ClassVar[bool] = False
    """True if the step gives heights of its own, which are added by default; else it reshapes those below."""
    confined: ClassVar[bool] = False
    """True if those heights are 0 outside its footprint, where no blend may then change the land."""

    varying: ClassVar[tuple[str, ...]] = ()
    """The keys that also take a table by region, or a formula."""

    moves_rivers: ClassVar[bool] = False
    """True if earlier rivers are mended after the step, as they are after a local edit."""
    needs_sea: ClassVar[bool] = False
    looks_ahead: ClassVar[bool] = False
    """True if the step needs to know `StepContext.refined_later`."""
    gives_way: ClassVar[bool] = False
    """True if the step needs to know `StepContext.reserved`."""
    ends_within_mask: ClassVar[bool] = False
    """True if the step needs `StepContext.mask`, since cutting its result off there would leave a wall."""
    depends_on_size: ClassVar[bool] = False
    """True if its whole-map work is done at the output's size."""
    refines: ClassVar[bool] = False
    """True if the step makes the fine detail itself, so that earlier ones need not."""

    _follows_refine: bool = False

    @property
    def follows_refine(self) -> bool:
        return self._follows_refine

    def after_refine(self) -> Self:
        """This step, knowing that an earlier one is `refine`."""
        step = self.model_copy()
        step._follows_refine = True
        return step

    def sizing_side(self, side: float) -> float:
        """The metres that a feature's default size is a share of: a side of the map, or in a world of a level."""
        return min(side, LEVEL_SIDE) if self._follows_refine else side

    @abstractmethod
    def apply(self, below: Surface, context: StepContext) -> Surface:
        """The step's surface, in metres. Whole-map work happens here, once."""

    def defaults_in_force(self, below: Surface, context: StepContext) -> dict[str, Any]:
        """What it chooses on this land for keys that are left out; None for one that varies. Must be quick."""
        return {}

    def in_force(self, key: str, below: Surface, context: StepContext) -> Any:
        """The scene's value, or else that default."""
        return self.defaults_in_force(below, context).get(key) if (own := getattr(self, key)) is None else own

    def natural_grid(self, so_far: Grid | None) -> Grid | None:
        """The grid to use where the scene states none, such as an imported file's own."""
        return so_far

    def check(self, grid: Grid) -> None:
        """Raise `InputError` for what would fail later, such as a lack of memory. Must be quick."""

    def check_after_refine(self, grid: Grid) -> None:
        """Takes the place of `check` where an earlier step is `refine`."""
        self.check(grid)

    def reserves(self, grid: Grid) -> tuple[Shape, ...]:
        """The ground that this step will build on, which earlier rivers go around."""
        return ()

    def place(self, grid: Grid) -> Strip | None:
        """Roughly the ground that the step takes up, if it has a place."""
        return None

    def is_local(self, by_default: bool) -> bool:
        """Whether the step is to be a local edit, where it can be one."""
        return False

    def code_digest(self) -> str:
        """Changes with any code besides Terrain's that the step runs, so that a tiled build does not resume."""
        return ""

    def input_files(self) -> list[Path]:
        return files_named_by(self)


def require_memory_for(work: str, grid: Grid, bytes_per_sample: int) -> None:
    """For a step's whole-map work, on the grid that its `resolution` sets."""
    what = f"{work} on {grid.columns}x{grid.rows} samples"
    require_memory(bytes_per_sample * grid.whole.count, what, "lower its `resolution`")


def last_erosion(land: Surface) -> Simulated | None:
    return next(reversed(land.found(Simulated)), None)


def files_named_by(parameters: Parameters) -> list[Path]:
    files = []
    for _, value in parameters:
        if isinstance(value, Parameters):
            files += files_named_by(value)
        elif isinstance(value, Photograph | Polylines | RasterMask):
            files += value.input_files()
        elif isinstance(file := value.file if isinstance(value, Pattern | Strokes) else value, Path):
            files.append(file)
    return files
