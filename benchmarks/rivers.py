"""What `rivers` adds to `alps`, beside a step of fastscapelib, which routes the same number of cells; and
its processor time beside that of `erode`, at 2017 samples a side."""

from typing import Any

from timing import best_of, processor_time, report

from terrain._core.parallel import using_threads
from terrain._core.raster import Raster
from terrain._core.surface import evaluate
from terrain._scene.sources import open_scene
from terrain._scene.step import StepContext
from terrain._scene.steps.rivers import Rivers


def beside_erode(label: str, source: Any, **overrides: object) -> None:
    scene = open_scene(source, size=2017, overrides=overrides)
    stages, seconds = scene.stages(), {}
    for index, (entry, context) in enumerate(zip(scene.entries, scene.contexts(), strict=True)):
        if entry.kind in ("erode", "rivers"):
            below = stages[index - 1]
            whole = processor_time(lambda e=entry, c=context, b=below: evaluate(e.apply(b, c, label), scene.grid.whole))
            # Erosion replaces the land below, but rivers sample it, and that time is the earlier steps'.
            earlier = processor_time(lambda b=below: evaluate(b, scene.grid.whole)) if entry.kind == "rivers" else 0
            seconds[entry.kind] = whole - earlier
    ratio = seconds["rivers"] / seconds["erode"]
    report(f"rivers: {label}", f"{seconds['rivers']:.2f} s, {ratio:.2f} times erode", "at most 2 times", ratio <= 2)


def regional(*landforms: str) -> dict[str, Any]:
    """Bands of these landforms, from south to north."""
    regions = [
        {"name": f"band{k}", "landform": name, "mask": f"y >= {k / len(landforms)}"} for k, name in enumerate(landforms)
    ]
    steps = [{"kind": kind} for kind in ("regions", "erode", "detail", "rivers")]
    return {"format": 2, "grid": {"extent": 8000}, "region": regions, "step": steps}


def main() -> None:
    from erosion import peer_step

    scene = open_scene("alps", overrides={"step.rivers.enabled": False})
    ground = Raster(evaluate(scene.surface(), scene.grid.resized(1025).whole))
    setting, fine = StepContext(scene.grid, 0, None, None), scene.grid.resized(4097).whole
    with using_threads(1):
        peer, ours = best_of(peer_step(), 3), best_of(lambda: Rivers().apply(ground, setting), 3)
        report("the network of alps at 1025², one thread", f"{ours:.2f} s, {ours / peer:.1f} steps")
        carved = Rivers().apply(ground, setting)
        plain, cut = (best_of(lambda land=land: evaluate(land, fine), 2) for land in (ground, carved))
        report("its beds and banks at 4097², one thread", f"{1e9 * (cut - plain) / fine.count:.0f} ns a sample")
        beside_erode(
            "alps, with braids and waterfalls", "alps", **{"step.rivers.braids": 1, "step.rivers.waterfalls": 1}
        )
        beside_erode("marsh, plain, hills and mountains", regional("marsh", "plain", "hills", "mountains"))
        for landform in ("plain", "marsh"):
            beside_erode(f"all {landform}", regional(landform))


if __name__ == "__main__":
    main()
