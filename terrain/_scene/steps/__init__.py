"""The steps of a scene. Every 2D model is one too, through `ModelStep`."""

from terrain._core.registry import Registry
from terrain._scene.step import Step

STEPS: Registry[type[Step]] = Registry(
    "step",
    {
        "regions": "terrain._scene.steps.regions:Regions",
        "tectonics": "terrain._scene.steps.tectonics:Tectonics",
        "erode": "terrain._scene.steps.erode:Erode",
        "refine": "terrain._scene.steps.refine:Refine",
        "detail": "terrain._scene.steps.detail:Detail",
        "coast": "terrain._scene.steps.coast:Coast",
        "import": "terrain._scene.steps.import_file:Import",
        "amplify": "terrain._scene.steps.amplify:Amplify",
        "stamp": "terrain._scene.steps.stamp:Stamp",
        "craters": "terrain._scene.steps.craters:Craters",
        "cones": "terrain._scene.steps.craters:Cones",
        "curve": "terrain._scene.steps.shaping:Curve",
        "terraces": "terrain._scene.steps.shaping:Terraces",
        "ridges": "terrain._scene.steps.shaping:Ridges",
        "island": "terrain._scene.steps.island:Island",
        "warp": "terrain._scene.steps.warp:Warp",
        "glacier": "terrain._scene.steps.glacier:Glacier",
        "snow": "terrain._scene.steps.snow:Snow",
        "dunes": "terrain._scene.steps.dunes:Dunes",
        "rivers": "terrain._scene.steps.rivers:Rivers",
        "flatten": "terrain._scene.steps.works:Flatten",
        "road": "terrain._scene.steps.works:RoadStep",
        "blur": "terrain._scene.steps.blur:Blur",
        "mountain": "terrain._scene.steps.drawn:Mountain",
        "valley": "terrain._scene.steps.drawn:Valley",
        "lake": "terrain._scene.steps.drawn:LakeStep",
        "sculpt": "terrain._scene.steps.sculpt:Sculpt",
        "sweep": "terrain._scene.steps.sweep:Sweep",
    },
    entry_point_group="terrain.steps",
)
