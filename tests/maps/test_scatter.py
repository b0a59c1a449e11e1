"""Scattered points: their spacing, their ground, and their independence of tiles and size."""

import pickle

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import KDTree

import terrain
from terrain._core.parallel import using_threads
from terrain._export.tiles import Tiling
from terrain._maps.habitat import scatters
from terrain._maps.scatter import points

HILLS = {"kind": "fbm", "wavelength": 500, "elevation": [-20, 90]}
MOUND = {"kind": "fbm", "elevation": [0, 1], "name": "village", "mask": {"centre": [400, 300], "radius": 90}}


def level(*scatter, size=(201, 151), steps=(HILLS, MOUND), **tables):
    scene = {"grid": {"size": list(size), "extent": 1000}, "step": list(steps), "scatter": list(scatter)}
    return terrain.build({**scene, **tables})._land


def places(found):
    return np.column_stack([found["x"], found["y"]])


def under(land, values, found):
    rows = land.grid.rows - 1 - found["y"] / land.grid.cell_north
    return ndimage.map_coordinates(values.astype(float), [rows, found["x"] / land.grid.cell_size], order=1)


@pytest.mark.parametrize("spacing", [3, 40, 700, 5000])
def test_no_two_are_closer_than_the_spacing_even_across_the_edges(spacing):
    found = places(points(level({"name": "pegs", "spacing": spacing, "max_slope": 90}), "pegs"))
    tree = KDTree(found, boxsize=(1000, 750))
    assert len(found) and not tree.query_pairs(spacing)
    gaps = tree.query(np.random.default_rng(0).random((5000, 2)) * (1000, 750))[0]
    assert gaps.max() < 1.6 * spacing


def test_a_mask_thins_in_proportion_and_leaves_no_clumps():
    full, tenth = (points(level({"name": "pegs", "spacing": 4, "mask": mask}), "pegs") for mask in (1, 0.1))
    assert len(tenth) == pytest.approx(0.1 * len(full), rel=0.03)
    assert np.isin(tenth, full).all()
    assert not KDTree(places(tenth)).query_pairs(1.7 * 4)


def test_points_stand_on_dry_gentle_ground_with_even_turns_and_sizes():
    land = level({"name": "pegs", "spacing": 4, "max_slope": 20, "scale": [2, 3]}, water={"level": 30})
    found = points(land, "pegs")
    assert found["z"] == pytest.approx(under(land, land.heights(), found), abs=6e-4)
    assert 30 <= found["z"].min() < 30.5
    assert 17 < under(land, terrain.Landscape(land).map("slope"), found).max() <= 20
    for column, limits in (("rotation", (0, 360)), ("scale", (2, 3))):
        assert np.histogram(found[column], 5, limits)[0] == pytest.approx(len(found) / 5, rel=0.1)
    assert points(level({"name": "weed", "avoid": []}, water={"level": 30}), "weed")["z"].min() < 10


@pytest.mark.parametrize("name", ["trees", "rocks", "orchard"])
def test_the_points_of_all_tiles_are_those_of_the_whole(name):
    land = level({"name": "orchard", "mask": "village * grass", "feather": 30, "spacing": 3}, size=(601, 451))
    whole = points(land, name)
    with using_threads(1):
        sent = pickle.loads(pickle.dumps(land))
        parts = [points(sent.at(tile.window), name) for tile in Tiling.of(land.window, "3x2").tiles()]
    assert len(whole) > 50
    assert np.array_equal(np.sort(np.concatenate(parts)), np.sort(whole))


def test_another_size_keeps_nearly_all_the_points():
    pegs = {"name": "pegs", "mask": "smoothstep(20, 50, height)", "max_slope": 90}
    small, large = ({*map(tuple, places(points(level(pegs, size=size), "pegs")))} for size in ((201, 151), (401, 301)))
    assert len(small & large) > 0.98 * max(len(small), len(large))


def test_trees_stand_in_the_forest_and_off_painted_ground():
    land = level(layer=[{"name": "yard", "mask": "village"}])
    trees, forest = points(land, "trees"), terrain.Landscape(land).map("forest")
    assert np.median(under(land, forest, trees)) > 0.7
    assert np.hypot(trees["x"] - 400, trees["y"] - 300).min() > 85


def test_an_empty_scatter_is_pointed_out():
    with pytest.warns(terrain.TerrainWarning, match="'reeds' has no points.*avoid"):
        assert not len(points(level({"name": "reeds", "mask": "water > 1"}, water={"level": 30}), "reeds"))


def test_a_table_can_be_set_by_its_name():
    scene = level({"name": "pegs"}, {"name": "Old Oaks"}).scene.changed({"scatter.old_oaks.spacing": 9})
    assert [table.spacing for table in scene.scatters] == [None, 9]


def test_a_table_changes_a_built_in_set():
    land = level({"name": "Trees", "spacing": 15})
    assert [scatter.name for scatter in scatters(land.scene)] == ["trees", "rocks"]
    assert len(points(land, "trees")) == pytest.approx(len(points(level(), "trees")) / 9, rel=0.15)


def test_too_many_points_are_refused_with_their_count_and_a_small_mask_is_not():
    with pytest.raises(terrain.InputError, match=r"'moss'.* about [45]\d,\d{3},\d{3} points.* 10,000,000"):
        points(level({"name": "moss", "spacing": 0.1, "max_slope": 90}), "moss")
    patch = {"name": "moss", "spacing": 0.1, "max_slope": 90, "mask": {"centre": [500, 500], "radius": 10}}
    assert len(points(level(patch), "moss")) == pytest.approx(0.6 * np.pi * 100**2, rel=0.15)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"name": "village"}, "scatter 1 .*taken"),
        ({"name": "=cmd()"}, "unfit"),
        ({"name": "a1", "spacing": 0}, "spacing"),
        ({"name": "a1", "mask": "vilage"}, "did you mean 'village'"),
        ({"name": "a1", "scale": [2, 1]}, "scale"),
        ({"name": "a1", "color": "#12"}, "colour: must be a colour"),
        ({}, "name: is required"),
    ],
)
def test_mistakes_name_their_table_and_key(table, message):
    with pytest.raises(terrain.InputError, match=message):
        level(table)
