"""The controls that are made from the steps' declarations."""

import pytest

from terrain._scene.entry import own_keys
from terrain._scene.sources import built_in_scenes, open_scene
from terrain._viewer.widgets.cards import figure
from terrain._viewer.widgets.knobs import knobs_of

HEIGHTS = (0, 400)


@pytest.mark.parametrize("name", built_in_scenes())
def test_every_key_has_a_control_whose_slider_reaches_its_value(name):
    scene = open_scene(name)
    for index, entry in enumerate(scene.entries):
        knobs = knobs_of(scene, index, HEIGHTS, point=0)
        assert own_keys(entry.kind).keys() - {"path", "outline"} <= {knob.label.split()[0] for knob in knobs}
        for knob in knobs:
            if knob.track and knob.value is not None and knob.label != "point height":
                track = knob.track
                assert track.value_at(track.share_of(knob.value)) == pytest.approx(knob.value, rel=0.05, abs=track.step)
            elif knob.given and not knob.part:
                assert knob.typed(knob.reading) == {knob.path: knob.value}


@pytest.mark.parametrize("kind", ["fbm", "detail", "terraces", "rivers"])
def test_sliders_stay_within_the_declared_limits(kind):
    scene = open_scene({"step": [{"kind": "fbm"}, {"kind": kind}]})
    knobs = [knob for knob in knobs_of(scene, 1, HEIGHTS) if knob.track and knob.value is not None]
    assert knobs
    for knob in knobs:
        for share in (0, 0.37, 1):
            value = knob.track.value_at(share)
            assert scene.changed(knob.changes(value)).data["step"][1][knob.label] == value


@pytest.mark.parametrize(
    ("value", "text"),
    [(1370.4, "1370"), (999.7, "1000"), (4.7218, "4.72"), (0.00012345, "0.000123"), (-0.0, "0"), (2.5e6, "2,500,000")],
)
def test_figures_have_no_exponent(value, text):
    assert figure(value) == text
