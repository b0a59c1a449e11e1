import numpy as np
import pytest
import trimesh
from matplotlib.tri import LinearTriInterpolator, Triangulation

import terrain
from terrain._core.errors import TerrainWarning


def largest_error(mesh, heights, cell=(30, 50)):
    """By Matplotlib's interpolation, which also refuses triangles that overlap."""
    columns, rows = np.rint(mesh.vertices[:, :2] / cell).T
    surface = LinearTriInterpolator(Triangulation(columns, rows, mesh.faces), mesh.vertices[:, 2])
    north, east = np.mgrid[int(rows.min()) : int(rows.max()) + 1, int(columns.min()) : int(columns.max()) + 1]
    assert (mesh.triangles_cross[:, 2] > 0).all()
    assert mesh.triangles_cross[:, 2].sum() / 2 == pytest.approx(np.prod(mesh.extents[:2]))
    return np.abs(surface(east, north).filled(np.inf) - heights[::-1][north, east]).max()


@pytest.fixture(scope="module")
def hills():
    return terrain.build("srmbm", size=(150, 97), seed=4).heights / 4 - 300


@pytest.mark.parametrize(("error", "share"), [(0.5, 1), (20, 0.6), (100, 0.1)])
def test_the_stated_error_holds_at_every_sample(landscape, hills, read, tmp_path, error, share):
    mesh = read(landscape(hills, max_error=error).save(tmp_path / "a.glb")[0])
    assert 0.9 * error < largest_error(mesh, hills) <= error + 1e-9
    assert len(mesh.faces) < share * 2 * 149 * 96
    assert mesh.euler_number == 1
    assert (mesh.vertex_normals[:, 2] > 0).all()
    assert np.einsum("fa,fca->fc", mesh.face_normals, mesh.vertex_normals[mesh.faces]).mean() > 0.8


@pytest.mark.parametrize("seed", range(12))
def test_noise_steps_and_slivers_of_maps_are_triangulated_soundly(landscape, read, tmp_path, seed):
    random = np.random.default_rng(seed)
    heights = random.integers(5, 7 + seed, size=[(2, 2), (2, 40), (33, 3), (17, 24)][seed % 4]).astype(float)
    mesh = read(landscape(heights, max_error=0.3).save(tmp_path / "a.vtk")[0])
    assert largest_error(mesh, heights) <= 0.3 + 1e-9


def test_a_plane_needs_two_triangles_and_a_spike_is_kept(landscape, read, tmp_path):
    plane = np.add.outer(np.arange(40.0), 2 * np.arange(31.0))
    assert len(read(landscape(plane, max_triangles=500).save(tmp_path / "a.vtk")[0]).faces) == 2
    plane[11, 7] = 900
    assert read(landscape(plane, max_error=1).save(tmp_path / "a.vtk")[0]).bounds[1, 2] == 900


def test_a_budget_is_used_well_and_never_passed(landscape, hills, read, tmp_path):
    needed = len(read(landscape(hills, max_error=40).save(tmp_path / "a.vtk")[0]).faces)
    for budget in (2, 3, 77, needed):
        mesh = read(landscape(hills, max_triangles=budget).save(tmp_path / "a.vtk")[0])
        assert budget - 1 <= len(mesh.faces) <= budget
    assert largest_error(mesh, hills) < 1.15 * 40


def test_a_budget_that_misses_the_error_says_by_how_much(landscape, hills, read, tmp_path):
    with pytest.warns(TerrainWarning, match="above the max_error") as caught:
        mesh = read(landscape(hills, max_error=1, max_triangles=300).save(tmp_path / "a.vtk")[0])
    assert f"error of {largest_error(mesh, hills):.3g} m" in str(caught[0].message)


@pytest.mark.parametrize(
    "export", [{"max_error": 25}, {"max_triangles": 600}, {"max_triangles": 9}, {"max_triangles": 2}]
)
def test_simplified_tiles_meet_without_cracks(landscape, hills, read, tmp_path, export):
    landscape(hills, **export).save(tmp_path / "a.glb", tiles=(4, 3))
    tiles = [read(path) for path in tmp_path.glob("a_x*.glb")]
    assert len(tiles) == 12
    assert_one_sheet(tiles)
    for tile in tiles:
        assert largest_error(tile, hills) <= export.get("max_error", np.inf) + 1e-9
        assert len(tile.faces) <= export.get("max_triangles", np.inf)


def test_a_budget_between_two_tile_sizes_leaves_no_cracks(landscape, read, tmp_path):
    """The smaller tile could keep every sample, but its neighbour cannot."""
    heights = np.random.default_rng(0).normal(size=(41, 82))
    landscape(heights, max_triangles=2 * 40 * 40 + 10).save(tmp_path / "a.glb", tiles=(2, 1))
    assert_one_sheet([read(path) for path in tmp_path.glob("a_x*.glb")])
    landscape(heights[:, :6], max_triangles=2 * 40 * 2 + 10).save(tmp_path / "b.glb", tiles=(2, 1))
    assert_one_sheet([read(path) for path in tmp_path.glob("b_x*.glb")])


def assert_one_sheet(tiles):
    """Joined where positions and normals are identical, the tiles leave open edges only around the world."""
    rows = np.vstack([np.hstack([tile.vertices, tile.vertex_normals]) for tile in tiles])
    vertices, numbers = np.unique(rows, axis=0, return_inverse=True)
    starts = np.cumsum([0] + [len(tile.vertices) for tile in tiles])
    faces = numbers[np.vstack([tile.faces + start for tile, start in zip(tiles, starts, strict=False)])]
    sheet = trimesh.Trimesh(vertices[:, :3], faces, process=False)
    edges, uses = np.unique(sheet.edges_sorted, axis=0, return_counts=True)
    middles = sheet.vertices[edges[uses == 1], :2].mean(axis=1)
    assert ((middles == sheet.bounds[0, :2]) | (middles == sheet.bounds[1, :2])).any(axis=1).all()
    assert sheet.euler_number == 1
