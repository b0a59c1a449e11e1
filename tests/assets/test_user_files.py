import json
import struct

import numpy as np
import pytest
import trimesh
from PIL import Image

from terrain._assets.models.glb import model_glb
from terrain._assets.models.model import MIDDLE, NEAR, Mesh, Model
from terrain._assets.models.plants import plant_model
from terrain._assets.user_files.images import image_texture_set
from terrain._assets.user_files.models import read_model
from terrain._catalogue.materials import MATERIALS
from terrain._catalogue.species import SPECIES
from terrain._core.errors import InputError, TerrainWarning
from terrain._formats.textures import MOST_BYTES

GRASS = MATERIALS["grass"]
RED, BLUE = (200, 0, 0), (0, 0, 200)
SIGN = (
    "# a sign, 2 m tall\nmtllib sign é.mtl\nv 0 0 0\nv 1 0 0\nv 1 2 0\nv 0 2 0\n"
    "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl paint\nf 1/1 2/2 3/3 4/4\n"
)


def red_over_blue(path):
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(np.array([[RED] * 8] * 4 + [[BLUE] * 8] * 4, np.uint8)).save(path)
    return path


def sign(folder, texture, encoding="utf-8", newline="\n"):
    folder.mkdir(exist_ok=True)
    (folder / "sign é.mtl").write_text(f"newmtl paint\nKd 0.2 0.4 0.6\nmap_Kd {texture}\n", encoding, newline=newline)
    (folder / "sign.OBJ").write_text(SIGN, encoding, newline=newline)
    return folder / "sign.OBJ"


def colour_at_top(model: Model, mesh: Mesh):
    column, row = (mesh.uvs[mesh.positions[:, 2].argmax()] * len(model.atlas)).astype(int)
    return tuple(model.atlas[row, column, :3])


def spruce() -> bytes:
    return model_glb("spruce", plant_model(SPECIES["spruce"], 256))


def edited(data: bytes, change) -> bytes:
    room = struct.unpack_from("<I", data, 12)[0]
    tables = json.loads(data[20 : 20 + room])
    change(tables)
    text = json.dumps(tables).encode()
    text += b" " * (-len(text) % 4)
    return data[:8] + struct.pack("<II4s", len(data) - room + len(text), len(text), b"JSON") + text + data[20 + room :]


def test_a_texture_keeps_its_colours_and_proportions(tmp_path):
    Image.open(red_over_blue(tmp_path / "a.png")).resize((128, 64), 0).save(tmp_path / "wide.webp", lossless=True)
    found = image_texture_set(tmp_path / "wide.webp", GRASS, 128)
    assert [tuple(found.colour[row, 5]) for row in (16, 48, 80, 112)] == [RED, BLUE, RED, BLUE]
    assert found.tile == GRASS.tile


def test_sixteen_bit_grey_is_not_clipped(tmp_path):
    Image.fromarray(np.full((4, 4), 32896, np.uint16)).save(tmp_path / "a.png")
    assert np.all(image_texture_set(tmp_path / "a.png", GRASS, 64).colour == 128)


def test_bad_textures_are_named(tmp_path):
    (tmp_path / "cut.png").write_bytes(red_over_blue(tmp_path / "a.png").read_bytes()[:50])
    (tmp_path / "text.png").write_text("hello")
    Image.new("1", (9000, 2)).save(tmp_path / "wide.png")
    with (tmp_path / "long.png").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    causes = {"cut": "damaged", "text": "not an image", "wide": "8192", "long": "128 MiB", "none": "not exist"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}.png: .*{cause}"):
            image_texture_set(tmp_path / f"{name}.png", GRASS)


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("texture", ["maps/my paint.png", r"-s 1 1 1 C:\Art\Maps\My Paint.PNG"])
def test_an_obj_stands_upright_in_its_texture(tmp_path, encoding, texture):
    red_over_blue(tmp_path / "maps/my paint.png")
    model = read_model(sign(tmp_path, texture, encoding, "\r\n"), 256)
    near = model.variants[0][NEAR]
    assert np.ptp(near.positions, axis=0) == pytest.approx((1, 0, 2))
    assert np.allclose(near.normals, (0, -1, 0))
    assert colour_at_top(model, near) == RED


@pytest.mark.parametrize("texture", ["../private.png", "{outside}", "link.png"])
def test_an_obj_reads_nothing_outside_its_folder(tmp_path, texture):
    outside = red_over_blue(tmp_path / "private.png")
    path = sign(tmp_path / "model", texture.format(outside=outside))
    (path.parent / "link.png").symlink_to(outside)
    with pytest.warns(TerrainWarning, match="not in the model's folder"):
        model = read_model(path, 256)
    near = model.variants[0][NEAR]
    assert colour_at_top(model, near) == (255, 255, 255)
    assert near.colours[0] == pytest.approx((0.2, 0.4, 0.6), abs=0.01)


def test_a_glb_keeps_its_nodes_places(tmp_path):
    scene = trimesh.Scene()
    scene.add_geometry(trimesh.creation.box((1, 2, 3)), transform=trimesh.transformations.translation_matrix((0, 1, 5)))
    scene.export(tmp_path / "box.glb")
    points = read_model(tmp_path / "box.glb", 256).variants[0][NEAR].positions
    assert np.allclose([points.min(axis=0), points.max(axis=0)], [(-0.5, -6.5, 0), (0.5, -3.5, 2)])


def test_our_own_glb_reads_back_with_its_variants_and_levels(tmp_path):
    (tmp_path / "a.glb").write_bytes(spruce())
    ours, read = plant_model(SPECIES["spruce"], 256), read_model(tmp_path / "a.glb", 512)
    for before, after in zip(ours.variants, read.variants, strict=True):
        for level in (NEAR, MIDDLE):
            for field in ("positions", "normals", "colours", "triangles"):
                assert np.allclose(getattr(before[level], field), getattr(after[level], field), atol=1e-5)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda tables: tables.update(images=[{"uri": "leaf.png"}]), "refers to 'leaf.png'"),
        (lambda tables: tables["buffers"][0].update(uri="data.bin"), "refers to 'data.bin'"),
        (lambda tables: tables.update(extensionsRequired=["KHR_draco_mesh_compression"]), "without compression"),
        (lambda tables: tables["accessors"][4].update(count=3_000_000), "triangles, and the limit is 200,000"),
        (lambda tables: tables["accessors"].append({"count": 10**10}), "the limit is"),
        (lambda tables: tables["bufferViews"][0].update(byteLength=300), "image 1: is truncated"),
        (lambda tables: tables["nodes"][0].update(scale=[100, 100, 100]), "export it in metres"),
        (lambda tables: tables.pop("accessors"), "damaged"),
    ],
)
def test_bad_glbs_are_named(tmp_path, change, cause):
    (tmp_path / "a.glb").write_bytes(edited(spruce(), change))
    with pytest.raises(InputError, match=f"a.glb: .*{cause}"):
        read_model(tmp_path / "a.glb")


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.glb", b"", "damaged"),
        ("a.glb", b"glTF\2\0\0\0\xff\0\0\0\4\0\0\0JSON{}  ", "ends early"),
        ("a.obj", b"hello", "no triangles"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n", "damaged"),
        ("a.obj", b"v 0 0 0\nv nan 0 0\nv 0 1 0\nf 1 2 3\n", "damaged"),
        ("a.fbx", b"", ".glb or an .obj"),
    ],
)
def test_damaged_models_are_named(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_model(tmp_path / name)
