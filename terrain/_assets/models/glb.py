"""A model as binary glTF."""

import numpy as np

from terrain._assets.models.geometry import unit
from terrain._assets.models.model import ALPHA_CUTOFF, Mesh, Model
from terrain._core.grid import Samples
from terrain._formats.codecs.png import encode
from terrain._formats.gltf import Document, y_up

_LEAF_SPECULAR = 0.15
"""With normals bent round a crown, full reflection would turn its rim grey."""


def model_glb(name: str, model: Model) -> bytes:
    """The whole file. The node `NAME_0` holds `NAME_0_LOD0`, `NAME_0_LOD1` and so on, all at the origin."""
    document, roots = Document(), []
    material = add_material(document, name, model)
    for variant, levels in enumerate(model.variants):
        names = [f"{name}_{variant}_LOD{level}" for level in range(len(levels))]
        children = [
            document.add("nodes", name=label, mesh=add_mesh(document, label, model, level, material))
            for label, level in zip(names, levels, strict=True)
        ]
        roots.append(document.add("nodes", name=f"{name}_{variant}", children=children))
    return document.file(roots)


def add_material(document: Document, name: str, model: Model) -> int:
    image = document.stored(encode(model.atlas if model.cut_out else model.atlas[..., :3]))
    surface = {"baseColorTexture": document.texture(image), "roughnessFactor": model.roughness}
    more: dict[str, object] = {}
    if model.cut_out:
        more = {"alphaMode": "MASK", "alphaCutoff": ALPHA_CUTOFF, "doubleSided": True}
        more["extensions"] = document.extension("KHR_materials_specular", specularFactor=_LEAF_SPECULAR)
    if model.normal_map is not None:
        more["normalTexture"] = document.texture(document.stored(encode(model.normal_map)))
    return document.material(name, surface, **more)


def add_mesh(document: Document, name: str, model: Model, mesh: Mesh, material: int) -> int:
    attributes = {
        "POSITION": y_up(mesh.positions),
        "NORMAL": y_up(mesh.normals),
        "COLOR_0": mesh.colours,
        "TEXCOORD_0": mesh.uvs,
        "TANGENT": None if model.normal_map is None else _tangents(mesh),
    }
    return document.stored_mesh(name, attributes, mesh.triangles, material)


def _tangents(mesh: Mesh) -> Samples:
    """The way to the right in the atlas, and whether the atlas lies mirrored (-1) or not (1)."""
    edges, steps = (
        values[mesh.triangles[:, 1:]] - values[mesh.triangles[:, :1]] for values in (mesh.positions, mesh.uvs)
    )
    axes = np.zeros((len(mesh.positions), 2, 3))
    np.add.at(axes, mesh.triangles, (np.linalg.pinv(steps) @ edges)[:, None])
    up = np.cross(mesh.normals, axes[:, 0])
    handedness = np.where(np.sum(up * axes[:, 1], axis=1) < 0, 1, -1)
    return np.column_stack([y_up(unit(np.cross(up, mesh.normals)).astype(np.float32)), handedness])
