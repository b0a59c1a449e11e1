"""The `sculpt` step."""

from pydantic import Field

from terrain._core.grid import Grid
from terrain._core.surface import Surface
from terrain._landforms.brushes import Sculpted
from terrain._scene.step import Step, StepContext
from terrain._scene.strokes import SculptingStrokes, Strokes


class Sculpt(Step):
    """Raise, lower, smooth, level or roughen the ground with brush strokes."""

    moves_rivers = True

    strokes: SculptingStrokes = Field(
        default_factory=lambda: Strokes([]),
        description="Tables of brush, path, width, amount and for `level` a height; or a TOML or JSON file of them.",
    )

    def check(self, grid: Grid) -> None:
        self.strokes.on(grid)

    def apply(self, below: Surface, context: StepContext) -> Surface:
        if not (strokes := self.strokes.on(context.grid, self.sizing_side(context.grid.longer_side))):
            return below
        sculpted = Sculpted(below, context.grid, context.seed, strokes)
        if not below.has("bed", context.grid):
            return sculpted
        from terrain._landforms.edits.local_edit import Edited

        return Edited(sculpted, below, context.grid, sculpted.change().box)
