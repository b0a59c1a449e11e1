"""The controls that are made from the steps' declarations."""

from types import SimpleNamespace

import numpy as np
import pytest

from terrain._scene.document import TABLES
from terrain._scene.files.merging import LISTS
from terrain._scene.sources import built_in_scenes, open_scene
from terrain._viewer.editing.defaults import defaults_in_force
from terrain._viewer.editing.items import Item, items_of
from terrain._viewer.editing.knobs import knobs_of
from terrain._viewer.messages import figure

HEIGHTS = (0, 400)


@pytest.mark.parametrize("name", built_in_scenes())
def test_every_key_has_a_control_whose_slider_reaches_its_value(name):
    scene = open_scene(name)
    for item in (*items_of(scene, *LISTS), *(Item(table) for table in TABLES if table not in LISTS)):
        knobs = knobs_of(scene, item, HEIGHTS, defaults_in_force(scene, item, None), point=0)
        hidden = {"enabled", "feather", "feather_resolution"}
        assert item.fields(scene).keys() - hidden <= {knob.path.rpartition(".")[2] for knob in knobs}
        for knob in knobs:
            if knob.track and knob.value is not None and knob.label != "point height":
                track = knob.track
                assert track.value_at(track.share_of(knob.value)) == pytest.approx(knob.value, rel=0.05, abs=track.step)
            elif knob.given and not knob.part:
                assert knob.typed(knob.reading) == {knob.path: knob.value}


@pytest.mark.parametrize("kind", ["fbm", "detail", "terraces", "rivers"])
def test_sliders_stay_within_the_declared_limits(kind):
    scene = open_scene({"step": [{"kind": "fbm"}, {"kind": kind}]})
    knobs = [knob for knob in knobs_of(scene, Item("step", 1), HEIGHTS, {}) if knob.track and knob.value is not None]
    assert knobs
    for knob in knobs:
        for share in (0, 0.37, 1):
            value = knob.track.value_at(share)
            assert scene.changed(knob.changes(value)).data["step"][1][knob.label.replace(" ", "_")] == value


def shown(scene, index):
    item, built = Item("step", index), SimpleNamespace(stages=scene.stages(count=index + 1))
    return {knob.label: knob for knob in knobs_of(scene, item, HEIGHTS, defaults_in_force(scene, item, built))}


def test_writing_out_the_defaults_that_erode_shows_changes_nothing():
    steps = [
        {"kind": "fbm"},
        {"kind": "lake", "centre": [500, 500]},
        {"kind": "erode", "resolution": 33, "rounding": 0},
    ]
    scene = open_scene({"format": 2, "grid": {"size": 33, "extent": 1000}, "step": steps})
    knobs = shown(scene, 2)
    assert (knobs["strength"].reading, knobs["glaciers"].reading, knobs["lakes"].reading) == ("0.65", "0.4", "0")
    stated = scene.changed({knob.path: knob.value for knob in knobs.values() if knob.track and knob.label != "draw"})
    assert np.array_equal(*(each.surface().heights(scene.grid.whole) for each in (scene, stated)))


@pytest.mark.parametrize(
    ("step", "keys"),
    [
        ({"kind": "lake", "centre": [500, 500]}, {"radius", "depth", "level"}),
        ({"kind": "flatten", "centre": [500, 500]}, {"radius", "height"}),
        ({"kind": "island"}, {"radius", "floor", "centre east"}),
        ({"kind": "warp"}, {"wavelength", "distance"}),
        ({"kind": "terraces"}, {"elevation low", "elevation high"}),
        ({"kind": "fbm"}, {"wavelength", "elevation high"}),
    ],
)
def test_writing_out_the_defaults_that_a_step_shows_changes_nothing(step, keys):
    scene = open_scene({"format": 2, "grid": {"size": 33, "extent": 1000}, "step": [{"kind": "fbm"}, step]})
    knobs = shown(scene, 1)
    assert all(knobs[key].reading for key in keys)
    stated = scene.changed(
        {path: value for key in keys for path, value in knobs[key].changes(knobs[key].value).items()}
    )
    np.testing.assert_allclose(*(each.surface().heights(scene.grid.whole) for each in (scene, stated)), atol=0.05)


def test_erode_shows_that_a_worlds_rivers_cut_below_the_sea():
    steps = [{"kind": "tectonics", "sea": 0.3}, {"kind": "erode", "resolution": 33}]
    scene = open_scene({"format": 2, "grid": {"size": 33, "extent": 4e5}, "water": {"level": 0}, "step": steps})
    assert -60 < shown(scene, 1)["base level"].value < -5


def test_a_region_shows_its_landforms_heights_and_a_default_without_a_number_is_put_in_words():
    regions = [{"name": "downs"}, {"name": "range", "landform": "mountains", "centre": [0, 0]}]
    scene = open_scene({"grid": {"size": 17}, "region": regions, "step": [{"kind": "regions"}, {"kind": "craters"}]})
    defaults = defaults_in_force(scene, Item("region", 1), None)
    stated = scene.changed({f"region.2.{key}": defaults[key] for key in ("elevation", "radius")})
    assert np.array_equal(*(each.stages(count=1)[0].heights(scene.grid.whole) for each in (scene, stated)))
    assert knobs_of(scene, Item("step", 1), HEIGHTS, {})[2].unset == "about two samples"


def test_a_default_that_differs_by_region_is_listed():
    regions = [{"name": "fen", "landform": "marsh"}, {"name": "range", "landform": "mountains", "centre": [0, 0]}]
    scene = open_scene({"region": regions, "step": [{"kind": "regions"}, {"kind": "erode"}]})
    item = Item("step", 1)
    knob = next(
        k for k in knobs_of(scene, item, HEIGHTS, defaults_in_force(scene, item, None)) if k.label == "strength"
    )
    assert (knob.value, knob.unset) == (None, "by region")
    assert f"fen {scene.contexts()[1].by_place['strength']['fen']:g}" in knob.about


@pytest.mark.parametrize(
    ("value", "text"),
    [(1370.4, "1370"), (999.7, "1000"), (4.7218, "4.72"), (0.00012345, "0.000123"), (-0.0, "0"), (2.5e6, "2,500,000")],
)
def test_figures_have_no_exponent(value, text):
    assert figure(value) == text
