import json
import struct

import numpy as np
import pytest
from PIL import Image

import terrain
from terrain._core.errors import InputError
from terrain._export.digits import spelled
from terrain._export.meshes import mesh as meshes

SURFACES = [".obj", ".glb", ".ply", ".vtk"]


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    """So that these small meshes are streamed in several pieces."""
    monkeypatch.setattr(meshes, "PIECE", 300)


@pytest.mark.parametrize("suffix", SURFACES)
def test_every_sample_is_a_vertex_at_its_place_in_metres(landscape, rough, read, tmp_path, suffix):
    mesh = read(landscape(rough).save(tmp_path / f"a{suffix}")[0])
    north, east = np.mgrid[36 * 50 : -1 : -50, 0 : 53 * 30 : 30]
    assert rough.min() < 0
    np.testing.assert_allclose(mesh.vertices, np.stack([east, north, rough], -1).reshape(-1, 3), rtol=0, atol=6e-4)
    assert len(mesh.faces) == 2 * 36 * 52
    assert mesh.is_winding_consistent
    np.testing.assert_allclose(mesh.triangles_cross[:, 2], 30 * 50)
    agreement = np.einsum("fa,fca->fc", mesh.face_normals, mesh.vertex_normals[mesh.faces])
    assert agreement.min() > 0
    points = mesh.vertices.reshape(37, 53, 3)
    across_chords = np.cross(points[1:-1, 2:] - points[1:-1, :-2], points[:-2, 1:-1] - points[2:, 1:-1])
    expected = across_chords / np.linalg.norm(across_chords, axis=-1, keepdims=True)
    np.testing.assert_allclose(mesh.vertex_normals.reshape(37, 53, 3)[1:-1, 1:-1], expected, atol=5e-5)


@pytest.mark.parametrize("suffix", SURFACES)
def test_cells_that_are_not_square_give_true_normals(landscape, read, tmp_path, suffix):
    north, east = np.mgrid[200:-1:-50, 0:210:30]
    mesh = read(landscape(0.3 * east - 0.7 * north).save(tmp_path / f"a{suffix}")[0])
    expected = np.array([-0.3, 0.7, 1]) / np.sqrt(1.58)
    assert np.abs(mesh.vertex_normals - expected).max() < 1e-5
    assert np.abs(mesh.face_normals - expected).max() < 1e-5


@pytest.mark.parametrize("export", [{}, {"max_error": 3}])
@pytest.mark.parametrize("suffix", [".obj", ".glb"])
def test_the_texture_shows_each_vertex_its_own_colour(landscape, rough, read, tmp_path, suffix, export):
    land = landscape(20 * rough, **export)
    mesh = read(land.save(tmp_path / f"a{suffix}")[0])
    material = mesh.visual.material
    image = np.asarray(material.image if suffix == ".obj" else material.baseColorTexture)
    np.testing.assert_allclose(image, 255 * land.map("colour"), atol=0.51)
    # The reader gives both formats with the origin at the bottom left.
    np.testing.assert_allclose(mesh.visual.uv * (53, 37) - 0.5, mesh.vertices[:, :2] / (30, 50), atol=0.01)


@pytest.mark.parametrize("export", [{}, {"max_error": 60}])
def test_ply_has_vertex_colours(landscape, rough, tmp_path, export):
    import pyvista

    land = landscape(20 * rough, **export)
    data = pyvista.read(land.save(tmp_path / "a.ply")[0])
    rows, columns = (36 - data.points[:, 1] / 50).astype(int), (data.points[:, 0] / 30).astype(int)
    np.testing.assert_allclose(data["RGB"], 255 * land.map("colour")[rows, columns], atol=0.51)


def test_vtk_reads_the_obj_and_the_elevations(landscape, rough, tmp_path):
    import pyvista

    land = landscape(rough)
    assert pyvista.read(land.save(tmp_path / "a.obj")[0]).n_cells == 2 * 36 * 52
    np.testing.assert_array_equal(pyvista.read(land.save(tmp_path / "a.vtk")[0])["elevation"], rough.ravel())


def test_glb_states_exact_bounds_and_has_room_for_many_vertices(read, tmp_path):
    (path,) = terrain.build("srmbm", size=(300, 257)).save(tmp_path / "a.glb")
    data = path.read_bytes()
    magic, version, total, length = struct.unpack_from("<4sIII", data)
    assert (magic, version, total, total % 4) == (b"glTF", 2, len(data), 0)
    positions = json.loads(data[20 : 20 + length])["accessors"][0]
    mesh = read(path)
    stored = mesh.vertices[:, [0, 2, 1]] * (1, 1, -1)
    assert (positions["min"], positions["max"]) == (stored.min(axis=0).tolist(), stored.max(axis=0).tolist())
    assert mesh.faces.max() == 300 * 257 - 1
    assert np.abs(np.linalg.norm(mesh.vertex_normals, axis=1) - 1).max() < 1e-6


@pytest.mark.parametrize("export", [{}, {"max_error": 5}, {"max_triangles": 14}, {"max_triangles": 501}])
def test_stl_is_watertight_after_reloading(landscape, rough, read, tmp_path, export):
    (path,) = landscape(rough, **export).save(tmp_path / "a.stl")
    solid, data = read(path), path.read_bytes()
    assert not data.lower().startswith(b"solid")
    assert len(data) == 84 + 50 * len(solid.faces)
    assert solid.is_volume
    assert solid.euler_number == 2
    assert solid.area_faces.min() > 0
    assert len(solid.faces) <= export.get("max_triangles", np.inf)
    stored = np.frombuffer(data, [("normal", "<f4", 3), ("rest", "V38")], offset=84)["normal"]
    np.testing.assert_allclose(stored, solid.face_normals, atol=1e-5)
    if not export:
        volume = np.trapezoid(np.trapezoid(rough - solid.bounds[0, 2], dx=30), dx=50)
        assert solid.volume == pytest.approx(volume, rel=1e-4)


@pytest.mark.parametrize(("heights", "cell"), [(np.zeros((2, 2)), 1), (np.full((3, 40), 8000), 1e-4)])
def test_flat_and_tiny_land_is_still_a_solid(landscape, read, tmp_path, heights, cell):
    assert read(landscape(heights, cell).save(tmp_path / "a.stl")[0]).is_volume


@pytest.mark.parametrize("suffix", SURFACES)
def test_tiles_and_windows_equal_the_whole_mesh_bit_for_bit(read, tmp_path, suffix):
    land = terrain.build("srmbm", size=(42, 30))
    whole = read(land.save(tmp_path / f"whole{suffix}")[0])
    known = set(map(tuple, np.hstack([whole.vertices, whole.vertex_normals])))
    land = terrain.build("srmbm", size=(42, 30))
    land.save(tmp_path / f"tile{suffix}", tiles=(3, 2))
    tiles = [read(path) for path in tmp_path.glob(f"tile_x*{suffix}")]
    assert len(tiles) == 6
    assert {tuple(row) for tile in tiles for row in np.hstack([tile.vertices, tile.vertex_normals])} == known
    part = read(land.window(5000, 3000, 9000, 8000).save(tmp_path / f"part{suffix}")[0])
    assert set(map(tuple, np.hstack([part.vertices, part.vertex_normals]))) < known
    assert np.abs(part.bounds[:, :2] - [[5000, 3000], [9000, 8000]]).max() < land.cell_size


def test_stl_tiles_stand_on_one_base(landscape, rough, read, tmp_path):
    landscape(rough, max_triangles=400).save(tmp_path / "a.stl", tiles=2)
    solids = [read(path) for path in tmp_path.glob("a_x*.stl")]
    assert [solid.is_volume and len(solid.faces) <= 400 for solid in solids] == [True] * 4
    assert len({solid.bounds[0, 2] for solid in solids}) == 1


@pytest.mark.parametrize("suffix", [*SURFACES, ".stl"])
def test_threads_change_no_byte(tmp_path, suffix):
    one, three = (terrain.build("srmbm", size=40, threads=n).save(tmp_path / str(n) / f"a{suffix}") for n in (1, 3))
    assert [path.read_bytes() for path in one] == [path.read_bytes() for path in three]


def test_obj_numbers_are_spelt_as_python_spells_them():
    values = np.array([[0, -0.25, 1e8], [-99999.875, 0.001, 10], [-0.0001, 9.9996, -1]], np.float32)
    expected = "".join(f"v {x:z.3f} {y:z.3f} {z:z.3f}\n" for x, y, z in values.tolist())
    assert bytes(spelled(b"v", values, 3)).decode() == expected
    assert bytes(spelled(b"f", np.array([[1, 10, 2**33]]), 0, copies=3)) == b"f 1/1/1 10/10/10 %d/%d/%d\n" % (
        3 * (2**33,)
    )
    with pytest.raises(InputError, match="too large"):
        spelled(b"v", 1e20 * values, 3)


def test_an_awkward_name_stays_a_name(landscape, rough, read, tmp_path):
    path, material, texture = landscape(rough).save(tmp_path / "-o my #1 hill.OBJ")
    assert f"mtllib {material.name}" in path.read_text().splitlines()
    assert material.read_text().splitlines()[-1].split() == ["map_Kd", texture.name]
    assert texture.name == "_o_my__1_hill_colour.png"


def test_the_texture_never_overwrites_the_source(tmp_path):
    Image.fromarray(np.arange(64, dtype=np.uint16).reshape(8, 8)).save(tmp_path / "a_colour.png")
    land = terrain.build(tmp_path / "a_colour.png", cell_size=1, elevation=(0, 100))
    with pytest.raises(InputError, match="is an input"):
        land.save(tmp_path / "a.obj")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--size", 16385, "-o", "a.glb"), "14.8 GiB and a .glb file holds at most 4.0 GiB"),
        (("--size", 65537, "--max-error", 1, "-o", "a.ply"), "GiB of memory"),
        (("--size", "30000x9", "--max-error", 1, "-o", "a.ply"), "use --tiles"),
        (("--max-triangles", 13, "-o", "a.stl"), "at least 14"),
    ],
)
def test_what_cannot_be_made_is_refused_at_once(run, tmp_path, arguments, message):
    outcome = run("build", "srmbm", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_full_mesh_is_streamed(tmp_path, monkeypatch):
    import tracemalloc

    monkeypatch.setattr("terrain._scene.land.MOST_HELD", 0)
    monkeypatch.setattr(meshes, "PIECE", 2000)
    land = terrain.build("srmbm", size=400, threads=1)
    land.window(0, 0, 100, 100).save(tmp_path / "warm.vtk")
    tracemalloc.start()
    (path,) = land.save(tmp_path / "a.vtk")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 8
