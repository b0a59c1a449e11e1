import io
import json
import struct

import numpy as np
import pytest
import trimesh
from PIL import Image
from scipy.interpolate import LinearNDInterpolator

import terrain

WOODS = {
    "format": 2,
    "grid": {"size": 33, "extent": 600},
    "step": [{"kind": "fbm", "wavelength": 500, "elevation": [0, 90]}],
    "scatter": [{"name": "trees", "spacing": 20}],
}


class Glb:
    def __init__(self, path):
        data = path.read_bytes()
        (length,) = struct.unpack_from("<I", data, 12)
        self.tables, self.data = json.loads(data[20 : 20 + length]), data[28 + length :]

    def floats(self, index):
        accessor = self.tables["accessors"][index]
        view, width = self.tables["bufferViews"][accessor["bufferView"]], int(accessor["type"][-1])
        offset, strides = view["byteOffset"] + accessor.get("byteOffset", 0), (view.get("byteStride", 4 * width), 4)
        return np.ndarray((accessor["count"], width), "<f4", self.data, offset, strides)

    def image(self, texture):
        view = self.tables["bufferViews"][self.tables["images"][texture["index"]]["bufferView"]]
        return np.asarray(Image.open(io.BytesIO(self.data[view["byteOffset"] :][: view["byteLength"]])))


def shaded_normals(path, shape):
    """(east, north, up) at each sample: as the mesh has them, and as glTF's normal mapping bends them."""
    glb = Glb(path)
    (primitive,), (material, *_) = glb.tables["meshes"][0]["primitives"], glb.tables["materials"]
    uvs, *frames = (glb.floats(primitive["attributes"][name]) for name in ("TEXCOORD_0", "NORMAL", "TANGENT"))
    rows, columns = np.indices(shape)
    found = LinearNDInterpolator(np.rint(uvs * shape[::-1] - 0.5), np.hstack(frames))(columns, rows)
    normal, tangent = (
        part / np.linalg.norm(part, axis=-1, keepdims=True) for part in (found[..., :3], found[..., 3:6])
    )
    fine = glb.image(material["normalTexture"]) / 127.5 - 1
    bend = fine.reshape(shape[0], 4, shape[1], 4, 3)[:, 1:3, :, 1:3].mean(axis=(1, 3))
    bent = (
        bend[..., :1] * tangent + bend[..., 1:2] * np.cross(normal, tangent) * found[..., 6:] + bend[..., 2:] * normal
    )
    return (vectors[..., [0, 2, 1]] * (1, -1, 1) for vectors in (normal, bent))


def test_the_normal_map_restores_a_simplified_mesh_and_adds_crags_to_rock_alone(landscape, tmp_path):
    north, east = np.mgrid[48:-1:-1, 0:65] * 10.0
    heights = 500 + 12 * np.sin(east / 60) * np.cos(north / 45) + 2.5 * np.maximum(east - 560, 0)
    land = landscape(heights, cell_size=10, max_triangles=120)
    plain, bent = shaded_normals(land.save(tmp_path / "a.glb")[0], heights.shape)
    lost, left = (np.linalg.norm(normals - land.map("normals"), axis=-1) for normals in (plain, bent))
    rock = land.map("rock")
    soil = (rock + land.map("scree") == 0) & (east < 400)
    assert soil.mean() > 0.4 and np.median(left[soil]) < 0.012 < 0.04 < np.median(lost[soil])
    assert np.median(left[rock > 0.7]) > 0.1

    _, whole = shaded_normals(landscape(heights, cell_size=10).save(tmp_path / "b.glb")[0], heights.shape)
    assert np.quantile(np.linalg.norm(whole - bent, axis=-1), 0.8) < 0.03


def test_trees_are_the_models_of_their_species_as_nodes_or_on_the_gpu(tmp_path):
    land = terrain.build({**WOODS, "export": {"texture_size": 128}})
    scene = trimesh.load_scene(land.save(tmp_path / "a.glb")[0], process=False)
    shapes = np.array([scene.graph[f"trees_{number + 1}"][1] for number in range(len(land.points("trees")))])
    spruces = land.points("spruce")
    assert len(spruces) > 10
    np.testing.assert_array_equal(land.points("trees")[np.char.startswith(shapes, "spruce")], spruces)
    material = scene.geometry["spruce_0"].visual.material
    assert material.alphaMode == "MASK" and 0.05 < np.mean(np.asarray(material.baseColorTexture)[..., 3] == 0) < 0.95
    alone = Glb(land.save(tmp_path / "spruce.glb")[0])
    assert len(alone.tables["nodes"]) == 1 + len(spruces)

    land = terrain.build({**WOODS, "export": {"texture_size": 128, "gpu_instancing": True}})
    glb = Glb(land.save(tmp_path / "b.glb")[0])
    (node,) = (node for node in glb.tables["nodes"] if node["name"] == "spruce_1")
    places = glb.floats(node["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]["TRANSLATION"])
    assert places[:, 0] == pytest.approx(spruces["x"][np.rint(10 * spruces["rotation"]) % 3 == 1])
    assert len(glb.tables["nodes"]) < 25
