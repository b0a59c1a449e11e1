"""Places the points of a CSV file as foliage, in place of those that its type had. See import.txt."""

import csv
from pathlib import Path

import unreal


def place(csv_file, foliage_type, replace=True):
    """`foliage_type` is the path of a Static Mesh Foliage asset, such as /Game/Foliage/Pine.

    For a second tile, give `replace=False`.
    """
    transforms = []
    with Path(csv_file).open(newline="") as file:
        for row in csv.DictReader(file):
            x, y, z, yaw, scale = (float(row[key]) for key in ("x", "y", "z", "rotation", "scale"))
            transforms.append(
                unreal.Transform(
                    location=unreal.Vector(x, y, z),
                    rotation=unreal.Rotator(roll=0, pitch=0, yaw=yaw),
                    scale=unreal.Vector(scale, scale, scale),
                )
            )
    world = unreal.get_editor_subsystem(unreal.UnrealEditorSubsystem).get_editor_world()
    foliage = unreal.load_asset(foliage_type)
    if replace:
        unreal.InstancedFoliageActor.remove_all_instances(world, foliage)
    unreal.InstancedFoliageActor.add_instances(world, foliage, transforms)
