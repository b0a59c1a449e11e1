"""What `rivers` adds to `alps`, beside a step of fastscapelib, which routes the same number of cells."""

from erosion import peer_step
from timing import best_of, report

from terrain._core.parallel import using_threads
from terrain._core.raster import Raster
from terrain._core.surface import evaluate
from terrain._scene.sources import open_scene
from terrain._scene.step import StepContext
from terrain._scene.steps.rivers import Rivers


def main() -> None:
    scene = open_scene("alps", overrides={"step.rivers.enabled": False})
    ground = Raster(evaluate(scene.surface(), scene.grid.resized(1025).whole))
    setting, fine = StepContext(scene.grid, 0, None, None), scene.grid.resized(4097).whole
    with using_threads(1):
        peer, ours = best_of(peer_step(), 3), best_of(lambda: Rivers().apply(ground, setting), 3)
        report("the network of alps at 1025², one thread", f"{ours:.2f} s, {ours / peer:.1f} steps")
        carved = Rivers().apply(ground, setting)
        plain, cut = (best_of(lambda land=land: evaluate(land, fine), 2) for land in (ground, carved))
        report("its beds and banks at 4097², one thread", f"{1e9 * (cut - plain) / fine.count:.0f} ns a sample")


if __name__ == "__main__":
    main()
