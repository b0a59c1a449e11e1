"""The files of the target `usd` that a folder has once: the models, and the level that joins all the rest."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pxr import Gf, Sdf, UsdGeom, UsdLux

from terrain._core.files.staging import Staging
from terrain._export.meshes.parts import WATER_ROUGHNESS, Shape
from terrain._export.meshes.usd.ground import add_prototype
from terrain._export.meshes.usd.stage import ROOT, Stage, new_stage
from terrain._export.surroundings import Surroundings, surroundings
from terrain._formats.codecs.png import encode
from terrain._formats.gltf import y_up
from terrain._maps.land_assets import model_of, set_names
from terrain._scene.land import Land

_FILM = 0.36, 0.2025
"""Across and up, in tenths of the stage's unit. Only its ratio to the focal length matters."""


def write_models(staging: Staging, land: Land, path: Path) -> None:
    with new_stage(staging, path) as stage:
        for name in set_names(land):
            model = model_of(land, name, land.scene.export.texture_size)
            for variant in range(len(model.variants)):
                add_prototype(stage, ROOT, Shape(name, model, variant))


def write_level(tiles: Sequence[str], sky: str | None, staging: Staging, land: Land, path: Path) -> None:
    """Without a sky it has no backdrop or camera either."""
    with new_stage(staging, path) as stage:
        for file in tiles:
            stage.refer(ROOT.AppendChild(Path(file).stem), file, ROOT)
        if sky is None:
            return
        around = surroundings(land)
        images = {"diffuseColor": stage.image("backdrop", lambda: encode(around.colours))}
        for name, mesh in around.meshes.items():
            surface = stage.mesh(
                ROOT.AppendChild(f"backdrop_{name}"), mesh.positions, mesh.normals, mesh.uvs, mesh.triangles
            )
            roughness, ior = (WATER_ROUGHNESS, 1.33) if name == "sea" else (1, 1.1)
            stage.paint(surface, images, roughness=roughness, ior=ior)
        # The panorama has the sun in it, since no two renderers agree on the strength of a distant light.
        dome = UsdLux.DomeLight.Define(stage.usd, ROOT.AppendChild("sky"))
        dome.CreateTextureFileAttr(Sdf.AssetPath(f"./{sky}"))
        dome.CreateTextureFormatAttr(UsdLux.Tokens.latlong)
        dome.CreateIntensityAttr(around.exposure)
        # USD has +Z, the south, in a panorama's middle.
        dome.AddRotateYOp().Set(180)
        _add_camera(stage, around)


def _add_camera(stage: Stage, around: Surroundings) -> None:
    camera = UsdGeom.Camera.Define(stage.usd, ROOT.AppendChild("camera"))
    position, target = (Gf.Vec3d(*place) for place in y_up(np.array([around.position, around.target])).tolist())
    camera.AddTransformOp().Set(Gf.Matrix4d().SetLookAt(position, target, Gf.Vec3d(0, 1, 0)).GetInverse())
    camera.CreateHorizontalApertureAttr(_FILM[0])
    camera.CreateVerticalApertureAttr(_FILM[1])
    camera.CreateFocalLengthAttr(_FILM[1] / (2 * math.tan(math.radians(around.field_of_view) / 2)))
    camera.CreateClippingRangeAttr(Gf.Vec2f(0.2, around.far))
