"""The steps glacier, snow and dunes beside erode, at 2017 samples a side: processor time on one thread."""

from timing import processor_time, report

from terrain._core.grid import Grid
from terrain._core.parallel import using_threads
from terrain._core.raster import Raster
from terrain._core.surface import evaluate
from terrain._scene.sources import open_scene
from terrain._scene.step import StepContext
from terrain._scene.steps import STEPS

GRID = Grid.of(2017, 2017, 20000.0)


def seconds(kind: str, below: Raster, **keys: object) -> float:
    step = STEPS[kind].checked(keys)
    return processor_time(lambda: evaluate(step.apply(below, StepContext(GRID, 1, None, None)), GRID.whole))


def main() -> None:
    field, peaks = (Raster(evaluate(stage, GRID.whole)) for stage in open_scene("alps").stages(count=2))
    plain, eroding = Raster(field.values / 100), seconds("erode", field)
    report("erode", f"{eroding:.2f} s")
    cases = [("glacier", peaks, {}), ("snow", peaks, {"snow_line": 1800})]
    cases += [("dunes", plain, {"form": form}) for form in ("transverse", "barchan", "linear", "star")]
    for kind, below, keys in cases:
        ratio = seconds(kind, below, **keys) / eroding
        label = f"{kind} {keys.get('form', '')}"
        report(label, f"{ratio * eroding:.2f} s, {ratio:.2f} times erode", "at most 2 times", ratio <= 2)


if __name__ == "__main__":
    with using_threads(1):
        main()
