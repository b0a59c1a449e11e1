"""Folders ready for one engine or tool. A new target is one module and one row of `TARGETS`."""

from terrain._core.registry import Registry
from terrain._export.targets.base import Target

TARGETS: Registry[type[Target]] = Registry(
    "target",
    {
        "unreal": "terrain._export.targets.unreal:Unreal",
        "unity": "terrain._export.targets.unity:Unity",
        "godot": "terrain._export.targets.godot:Godot",
        "blender": "terrain._export.targets.blender:Blender",
        "usd": "terrain._export.targets.usd:Usd",
        "gis": "terrain._export.targets.gis:Gis",
        "web": "terrain._export.targets.web:Web",
        "print": "terrain._export.targets.printing:Print",
    },
)
