import io
from typing import get_args

import numpy as np
import pytest
import trimesh

from terrain._assets.colours import to_linear
from terrain._assets.models.billboard import add_billboard
from terrain._assets.models.glb import model_glb
from terrain._assets.models.model import BARK, FAR, MIDDLE, NEAR, SIDE_VIEWS, VARIANTS, Mesh, Model
from terrain._assets.models.plants import FORMS, plant_model
from terrain._assets.models.rocks import rock_model
from terrain._catalogue.climates import linear
from terrain._catalogue.species import SPECIES, GrowthForm, Species

SIZE = 256
every_species = pytest.mark.parametrize("name", SPECIES)


def model_of(name: str) -> Model:
    return rock_model((0.2, 0.2, 0.2), 64) if name == "rock" else plant_model(SPECIES[name], SIZE)


def silhouette(mesh: Mesh, model: Model) -> float:
    """Square metres that it covers from the side."""
    atlas = model.atlas.copy()
    frame = np.ptp(add_billboard(mesh, atlas, 0).positions, axis=0)
    return frame[0] * frame[2] * SIDE_VIEWS[0].of(atlas)[..., 3].mean() / 255


@pytest.mark.parametrize("name", [*SPECIES, "rock"])
def test_meshes_are_sound_and_within_their_budgets(name):
    model = model_of(name)
    assert len({levels[NEAR].positions.tobytes() for levels in model.variants}) == VARIANTS
    for levels in model.variants:
        for mesh, most in zip(levels, (1550, 260, 48), strict=True):
            assert len(mesh.triangles) <= most
            assert np.allclose(np.linalg.norm(mesh.normals, axis=1), 1, atol=1e-4)
            assert all(values.min() >= 0 and values.max() <= 1 for values in (mesh.uvs, mesh.colours))
            assert mesh.positions[:, 2].min() < 0
            first, second, third = mesh.positions[mesh.triangles.T]
            agreement = np.sum(np.cross(second - first, third - first) * mesh.normals[mesh.triangles].sum(1), axis=1)
            assert agreement.min() > -1e-5


@every_species
def test_a_plant_has_its_rows_size_and_bark(name):
    species, model = SPECIES[name], model_of(name)
    near = [levels[NEAR].positions for levels in model.variants]
    assert [points[:, 2].max() for points in near] == pytest.approx([species.height] * VARIANTS)
    assert np.mean([np.ptp(points[:, :2], axis=0) for points in near]) == pytest.approx(species.width, rel=0.25)
    assert to_linear(BARK.of(model.atlas)[..., :3]).mean(axis=(0, 1)) == pytest.approx(linear(species.bark), rel=0.08)


@every_species
def test_a_plant_keeps_its_bulk_from_level_to_level(name):
    model = model_of(name)
    near, middle, far = (
        sum(silhouette(levels[level], model) for levels in model.variants) for level in (NEAR, MIDDLE, FAR)
    )
    assert middle == pytest.approx(near, rel=0.2)
    assert far == pytest.approx(near, rel=0.1)


@pytest.mark.parametrize("form", get_args(GrowthForm))
def test_a_new_row_needs_no_code(form):
    assert form in FORMS
    model = plant_model(Species(form, 40, 9, "803020", "000000"), 128)
    assert model.variants[0][NEAR].positions[:, 2].max() == pytest.approx(40)
    assert SIDE_VIEWS[0].of(model.atlas)[..., 3].any()


def test_boulders_are_closed():
    for mesh in model_of("rock").variants[0]:
        solid = trimesh.Trimesh(mesh.positions.round(4), mesh.triangles)
        assert solid.is_watertight and 1 < solid.volume < 4


def test_trimesh_reads_the_glb_upright_with_its_names_and_atlas():
    model, name = model_of("oak"), 'chêne "a"'
    scene = trimesh.load_scene(io.BytesIO(model_glb(name, model)), "glb", process=False)
    assert set(scene.graph.nodes_geometry) == {f"{name}_{v}_LOD{level}" for v in range(3) for level in range(3)}
    near = scene.geometry[f"{name}_1_LOD0"]
    assert np.array_equal(near.vertices[:, 1], model.variants[1][NEAR].positions[:, 2])
    material = near.visual.material
    assert (material.alphaMode, material.doubleSided) == ("MASK", True)
    assert np.array_equal(material.baseColorTexture, model.atlas)
