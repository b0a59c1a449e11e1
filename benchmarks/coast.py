"""The coast and craters steps, beside the erosion and the model that they follow."""

from timing import best_of, report

import terrain
from terrain._core.grid import Window
from terrain._core.parallel import using_threads
from terrain._core.surface import evaluate
from terrain._scene.sources import open_scene
from terrain._scene.step import StepContext
from terrain._scene.steps.coast import Coast
from terrain._scene.steps.erode import Erode


def coast() -> None:
    field = {"kind": "srmbm", "shape": "y", "mix": 2, "elevation": [-400, 1500]}
    scene = open_scene({"step": [field], "water": {"level": 0}}, size=8193)
    setting, land = StepContext(scene.grid, 1, 0.0, None), scene.surface()
    eroding = best_of(lambda: Erode().apply(land, setting), 1)
    eroded = Erode().apply(land, setting)
    planning = best_of(lambda: Coast().apply(eroded, setting))
    report(
        "coast: whole-map work, beside erode",
        f"{planning:.2f} s, {planning / eroding:.2f} times",
        "at most 0.4 s",
        planning <= 0.4,
    )

    shaped = Coast().apply(eroded, setting)
    for name, window in (("inland", Window(scene.grid, 0, 0, 1024, 8193)), ("whole map", scene.grid.whole)):
        before, after = (best_of(lambda s=surface, w=window: evaluate(s, w), 2) for surface in (eroded, shaped))
        report(f"coast: heights, {name}, beside the land below", f"{after:.2f} s, {after / before:.2f} times")


def craters() -> None:
    before, after = (
        best_of(lambda steps=steps: terrain.build({"step": steps}, size=2049).heights, 2)
        for steps in ([{"kind": "srmbm"}], [{"kind": "srmbm"}, {"kind": "craters"}])
    )
    report("craters at 2049, beside srmbm alone", f"{after:.2f} s, {after / before:.1f} times")


if __name__ == "__main__":
    with using_threads(1):
        coast()
        craters()
