"""A USD stage with its images, and the meshes and materials on it."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from pxr import Gf, Kind, Sdf, Usd, UsdGeom, UsdShade, Vt

from terrain._core.files.staging import Staging
from terrain._core.grid import Samples
from terrain._export.meshes.mesh import from_bottom
from terrain._formats.gltf import y_up

ROOT = Sdf.Path("/Level")
_TYPES = Sdf.ValueTypeNames
_IMAGE_INPUTS = {
    "diffuseColor": (_TYPES.Color3f, "rgb", _TYPES.Float3),
    "normal": (_TYPES.Normal3f, "rgb", _TYPES.Float3),
    "occlusion": (_TYPES.Float, "r", _TYPES.Float),
}
_PACKED_AT = 946_684_800
"""A package records its files' times. One time for all keeps its bytes the same from run to run."""


@contextmanager
def new_stage(staging: Staging, path: Path) -> Iterator["Stage"]:
    """A .usdz holds its images, and any other file gets them in the folder STEM_textures beside it."""
    with tempfile.TemporaryDirectory() as folder:
        images = Path(folder, re.sub(r"[^\w.-]", "_", path.stem) + "_textures")
        stage, layer = Stage(images), Path(folder, "level.usdc")
        yield stage
        stage.export(layer)
        files = sorted(images.glob("*"))
        if path.suffix.lower() == ".usdz":
            for file in (layer, *files):
                os.utime(file, (_PACKED_AT, _PACKED_AT))
            with Sdf.ZipFileWriter.CreateNew(str(layer.with_suffix(".usdz"))) as package:
                for file in (layer, *files):
                    package.AddFile(str(file), file.relative_to(folder).as_posix())
            layer, files = layer.with_suffix(".usdz"), []
        shutil.copyfile(layer, staging.path(path))
        for file in files:
            shutil.copyfile(file, staging.path(path.parent / file.relative_to(folder)))


class Stage:
    def __init__(self, images: Path) -> None:
        self._images = images
        self._references: dict[Sdf.Path, Sdf.Reference] = {}
        self.usd = Usd.Stage.CreateInMemory()
        UsdGeom.SetStageUpAxis(self.usd, UsdGeom.Tokens.y)
        UsdGeom.SetStageMetersPerUnit(self.usd, 1.0)
        root = UsdGeom.Xform.Define(self.usd, ROOT).GetPrim()
        Usd.ModelAPI(root).SetKind(Kind.Tokens.assembly)
        self.usd.SetDefaultPrim(root)

    def refer(self, path: Sdf.Path, file: str, prim: Sdf.Path) -> None:
        """Makes `path` a reference to a prim of a file beside this one."""
        UsdGeom.Xform.Define(self.usd, path)
        self._references[path] = Sdf.Reference(f"./{file}", prim)

    def export(self, file: Path) -> None:
        # References go into a bare layer, since a stage would look for files that are not in place yet.
        layer = Sdf.Layer.CreateAnonymous(".usdc")
        layer.TransferContent(self.usd.GetRootLayer())
        for path, reference in self._references.items():
            layer.GetPrimAtPath(path).referenceList.Prepend(reference)
        layer.Export(str(file))

    def image(self, name: str, png: Callable[[], bytes]) -> str:
        """Returns what materials call it. It is made only the first time."""
        self._images.mkdir(exist_ok=True)
        if not (file := self._images / f"{name}.png").exists():
            file.write_bytes(png())
        return f"./{self._images.name}/{name}.png"

    def mesh(
        self, path: Sdf.Path, positions: Samples, normals: Samples, uvs: Samples, triangles: np.ndarray
    ) -> UsdGeom.Mesh:
        """Vectors are (east, north, up), and `uvs` from the top left."""
        mesh, points = UsdGeom.Mesh.Define(self.usd, path), vectors(positions)
        mesh.CreatePointsAttr(points)
        mesh.CreateExtentAttr(UsdGeom.PointBased.ComputeExtent(points))
        mesh.CreateFaceVertexCountsAttr(Vt.IntArray.FromNumpy(np.full(len(triangles), 3, np.int32)))
        mesh.CreateFaceVertexIndicesAttr(Vt.IntArray.FromNumpy(triangles.astype(np.int32).ravel()))
        mesh.CreateNormalsAttr(vectors(normals))
        mesh.CreateSubdivisionSchemeAttr(UsdGeom.Tokens.none)
        places = UsdGeom.PrimvarsAPI(mesh).CreatePrimvar("st", _TYPES.TexCoord2fArray, UsdGeom.Tokens.vertex)
        places.Set(Vt.Vec2fArray.FromNumpy(from_bottom(uvs).astype(np.float32)))
        return mesh

    def paint(
        self, mesh: UsdGeom.Mesh, images: Mapping[str, str], colour: tuple[float, ...] = (1, 1, 1), **numbers: float
    ) -> None:
        """Binds a UsdPreviewSurface. `images` and `numbers` are its inputs by name."""
        path = mesh.GetPath().ReplaceName(f"{mesh.GetPath().name}_material")
        material = UsdShade.Material.Define(self.usd, path)
        surface = self._shader(path.AppendChild("surface"), "UsdPreviewSurface")
        material.CreateSurfaceOutput().ConnectToSource(surface.CreateOutput("surface", _TYPES.Token))
        surface.CreateInput("diffuseColor", _TYPES.Color3f).Set(Gf.Vec3f(*colour))
        for name, value in numbers.items():
            surface.CreateInput(name, _TYPES.Float).Set(value)
        for name, file in images.items():
            places = self._shader(path.AppendChild("st"), "UsdPrimvarReader_float2", varname=(_TYPES.String, "st"))
            is_colour = name == "diffuseColor"
            scale, bias = ((2, 2, 2), (-1, -1, -1)) if name == "normal" else ((1, 1, 1), (0, 0, 0))
            texture = self._shader(
                path.AppendChild(name),
                "UsdUVTexture",
                file=(_TYPES.Asset, file),
                sourceColorSpace=(_TYPES.Token, "sRGB" if is_colour else "raw"),
                scale=(_TYPES.Float4, Gf.Vec4f(*scale, 1)),
                bias=(_TYPES.Float4, Gf.Vec4f(*bias, 0)),
                **dict.fromkeys(("wrapS", "wrapT"), (_TYPES.Token, "clamp")),
            )
            texture.CreateInput("st", _TYPES.Float2).ConnectToSource(places.CreateOutput("result", _TYPES.Float2))
            taken, channels, given = _IMAGE_INPUTS[name]
            surface.CreateInput(name, taken).ConnectToSource(texture.CreateOutput(channels, given))
            if is_colour and numbers.get("opacityThreshold"):
                surface.CreateInput("opacity", _TYPES.Float).ConnectToSource(texture.CreateOutput("a", _TYPES.Float))
        UsdShade.MaterialBindingAPI.Apply(mesh.GetPrim()).Bind(material)

    def _shader(self, path: Sdf.Path, kind: str, **inputs: tuple[Any, Any]) -> UsdShade.Shader:
        shader = UsdShade.Shader.Define(self.usd, path)
        shader.CreateIdAttr(kind)
        for name, (type_name, value) in inputs.items():
            shader.CreateInput(name, type_name).Set(value)
        return shader


def vectors(east_north_up: np.ndarray) -> Vt.Vec3fArray:
    return Vt.Vec3fArray.FromNumpy(np.ascontiguousarray(y_up(east_north_up), np.float32))
