import numpy as np
import pytest
import trimesh

import terrain


@pytest.fixture
def landscape(tmp_path):
    """Heights as a landscape with cells of 30 m east and 50 m north. Keywords are `[export]` keys."""

    def make(heights, cell_size=(30, 50), **export):
        np.save(tmp_path / "source.npy", np.asarray(heights, np.float32))
        overrides = {f"export.{key}": value for key, value in export.items()}
        return terrain.build(tmp_path / "source.npy", cell_size=cell_size, overrides=overrides)

    return make


@pytest.fixture
def rough():
    """37 rows by 53 columns, with four distinct corners and ground below sea level."""
    noise = np.random.default_rng(1).normal(size=(37, 53)).cumsum(axis=0).cumsum(axis=1)
    return (2 * noise + np.linspace(-150, 90, 53) + np.linspace(0, 40, 37)[:, None]).astype(np.float32)


@pytest.fixture
def read():
    """A mesh file through a reader that is not ours, as (east, north, up)."""

    def load(path):
        if path.suffix == ".vtk":
            import pyvista

            data = pyvista.read(path)
            visual = trimesh.visual.TextureVisuals(uv=data.active_texture_coordinates)
            normals = np.array(data["normals"])
            return trimesh.Trimesh(
                data.points, data.regular_faces, vertex_normals=normals, visual=visual, process=False
            )
        if path.suffix == ".stl":
            return trimesh.load_mesh(path)
        scene = trimesh.load_scene(path, process=False, maintain_order=True, fix_texture=False)
        (mesh,) = scene.geometry.values()
        assert "vertex_normals" in mesh._cache, "the normals must come from the file"
        turn = np.eye(3) if path.suffix == ".ply" else np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
        normals = mesh.vertex_normals @ turn
        return trimesh.Trimesh(
            mesh.vertices @ turn, mesh.faces, vertex_normals=normals, visual=mesh.visual, process=False
        )

    return load
