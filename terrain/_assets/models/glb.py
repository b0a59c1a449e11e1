"""A model as binary glTF."""

from terrain._assets.models.model import ALPHA_CUTOFF, Mesh, Model
from terrain._formats.codecs.png import encode
from terrain._formats.gltf import Document, y_up


def model_glb(name: str, model: Model) -> bytes:
    """The whole file. The node `NAME_0` holds `NAME_0_LOD0`, `NAME_0_LOD1` and so on, all at the origin."""
    document, roots = Document(), []
    material = add_material(document, name, model)
    for variant, levels in enumerate(model.variants):
        names = [f"{name}_{variant}_LOD{level}" for level in range(len(levels))]
        children = [
            document.add("nodes", name=label, mesh=add_mesh(document, label, level, material))
            for label, level in zip(names, levels, strict=True)
        ]
        roots.append(document.add("nodes", name=f"{name}_{variant}", children=children))
    return document.file(roots)


def add_material(document: Document, name: str, model: Model) -> int:
    image = document.stored(encode(model.atlas if model.cut_out else model.atlas[..., :3]))
    surface = {"baseColorTexture": document.texture(image), "roughnessFactor": model.roughness}
    cut = {"alphaMode": "MASK", "alphaCutoff": ALPHA_CUTOFF, "doubleSided": True} if model.cut_out else {}
    return document.material(name, surface, **cut)


def add_mesh(document: Document, name: str, mesh: Mesh, material: int) -> int:
    attributes = {
        "POSITION": y_up(mesh.positions),
        "NORMAL": y_up(mesh.normals),
        "COLOR_0": mesh.colours,
        "TEXCOORD_0": mesh.uvs,
    }
    return document.stored_mesh(name, attributes, mesh.triangles, material)
