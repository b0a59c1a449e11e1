"""The land, its water and its plants as USD. Each scatter is one PointInstancer."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from pxr import Sdf, UsdGeom, Vt

from terrain._assets.colours import Pixels, to_linear, to_srgb
from terrain._assets.models.model import ALPHA_CUTOFF, NEAR, Model
from terrain._core.files.staging import Staging
from terrain._export.meshes.mesh import Mesh
from terrain._export.meshes.parts import WATER_ROUGHNESS, Part, Scattered, Shape, Water
from terrain._export.meshes.relief import has_relief, relief_of
from terrain._export.meshes.texture import texture_file
from terrain._export.meshes.usd.stage import ROOT, Stage, new_stage, vectors
from terrain._formats.codecs.png import encode
from terrain._scene.land import Land


def write(
    staging: Staging, land: Land, path: Path, mesh: Mesh | None, parts: Sequence[Part], models: str | None = None
) -> None:
    """`models` names a file beside it that has the prototypes, which tiles can share. Without it they are inside."""
    with new_stage(staging, path) as stage:
        if mesh:
            _add_land(stage, land, mesh)
        for part in parts:
            if isinstance(part, Water):
                surface = stage.mesh(
                    ROOT.AppendChild("Water"), part.positions, part.normals, part.texture, part.triangles
                )
                stage.paint(surface, {}, part.colour[:3], opacity=part.colour[3], roughness=WATER_ROUGHNESS, ior=1.33)
            else:
                _add_instancer(stage, part, models)


def add_prototype(stage: Stage, parent: Sdf.Path, shape: Shape) -> Sdf.Path:
    name, model, variant = shape
    near, path = model.variants[variant][NEAR], parent.AppendChild(_prototype_name(shape))
    UsdGeom.Xform.Define(stage.usd, path)
    mesh = stage.mesh(path.AppendChild("Mesh"), near.positions, near.normals, near.uvs, near.triangles)
    mesh.CreateDoubleSidedAttr(model.cut_out)
    images = {"diffuseColor": stage.image(f"{name}_atlas", lambda: encode(_shaded_atlas(model)))}
    if (bumps := model.normal_map) is not None:
        images["normal"] = stage.image(f"{name}_bumps", partial(encode, bumps))
    stage.paint(mesh, images, roughness=model.roughness, ior=1.1, opacityThreshold=ALPHA_CUTOFF * model.cut_out)
    return path


def _shaded_atlas(model: Model) -> Pixels:
    """A preview surface cannot multiply by the colours of vertices, so their mean stands for them.

    It is not the texture's `scale`, which Blender would take for the opacity.
    """
    shade = model.variants[0][NEAR].colours.mean(axis=0)
    return np.dstack([to_srgb(to_linear(model.atlas[..., :3]) * shade), model.atlas[..., 3]])


def _add_land(stage: Stage, land: Land, mesh: Mesh) -> None:
    with tempfile.TemporaryDirectory() as folder:
        images = {"diffuseColor": stage.image("colour", texture_file(land, Path(folder)).read_bytes)}
    if has_relief(land):
        relief = relief_of(land, mesh)._asdict()
        images |= {kind: stage.image(kind, partial(encode, image)) for kind, image in relief.items()}
    runs = mesh.vertices(lambda run: (run.positions, run.normals, run.texture))
    positions, normals, uvs = (np.concatenate(values) for values in zip(*runs, strict=True))
    triangles = np.concatenate(list(mesh.triangles(lambda corners: corners.astype(np.int32))))
    stage.paint(
        stage.mesh(ROOT.AppendChild("Ground"), positions, normals, uvs, triangles), images, roughness=1, ior=1.1
    )


def _add_instancer(stage: Stage, part: Scattered, models: str | None) -> None:
    # A scatter's name is in lower case, and nothing else here is.
    instancer, found = UsdGeom.PointInstancer.Define(stage.usd, ROOT.AppendChild(part.name)), part.points
    parent = UsdGeom.Scope.Define(stage.usd, instancer.GetPath().AppendChild("Prototypes")).GetPath()
    paths = [parent.AppendChild(_prototype_name(shape)) for shape in part.shapes]
    for shape, path in zip(part.shapes, paths, strict=True):
        if models:
            stage.refer(path, models, ROOT.AppendChild(path.name))
        else:
            add_prototype(stage, parent, shape)
    positions = vectors(part.positions)
    instancer.CreatePrototypesRel().SetTargets(paths)
    instancer.CreateProtoIndicesAttr(Vt.IntArray.FromNumpy(part.shape_numbers.astype(np.int32)))
    instancer.CreatePositionsAttr(positions)
    instancer.CreateOrientationsAttr(Vt.QuathArray.FromNumpy(part.quaternions.astype(np.float16)))
    instancer.CreateScalesAttr(Vt.Vec3fArray.FromNumpy(np.repeat(found["scale"], 3).reshape(-1, 3).astype(np.float32)))
    sizes = (np.linalg.norm(shape.model.variants[shape.variant][NEAR].positions, axis=1).max() for shape in part.shapes)
    reach = max(sizes) * found["scale"].max() * np.array([[-1], [1]])
    extent = np.array(UsdGeom.PointBased.ComputeExtent(positions)) + reach
    instancer.CreateExtentAttr(Vt.Vec3fArray.FromNumpy(extent.astype(np.float32)))


def _prototype_name(shape: Shape) -> str:
    return f"{shape.name}_{shape.variant}"
