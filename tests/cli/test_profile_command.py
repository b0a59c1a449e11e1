from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from terrain import profiles


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
@pytest.mark.parametrize("model", profiles.__all__)
def test_every_model_writes_what_python_returns(run, model):
    assert run("profile", model, "-o", "a.npy", "--seed", 3).status == 0
    np.testing.assert_array_equal(np.load("a.npy"), getattr(profiles, model)(seed=3))


def test_a_table_has_a_header_and_loses_no_digit(run):
    outcome = run("profile", "fbm", "-o", "A.CSV", "--size", 65, "--hurst", ".3", "--method", "wavelet")
    assert "65 samples" in outcome.out
    table = np.genfromtxt("A.CSV", delimiter=",", names=True)
    assert table.dtype.names == ("t", "value")
    np.testing.assert_array_equal(table["t"], np.linspace(0, 1, 65))
    np.testing.assert_array_equal(table["value"], profiles.fbm(65, hurst=0.3, method="wavelet"))


def test_extras_name_their_columns(run):
    run("profile", "sgifs", "--depth", 3, "--drawn-factors", "-o", "factors.csv")
    table = np.genfromtxt("factors.csv", delimiter=",", names=True)
    assert table[["level", "rank"]].tolist() == [(1, 1), (1, 2), (2, 1), (2, 2), (2, 3), (2, 4)]
    run("profile", "stable", "--size", 5, "--increments", "-o", "steps.csv")
    assert np.genfromtxt("steps.csv", delimiter=",", names=True)["t"].tolist() == [0.25, 0.5, 0.75, 1]


def test_points_can_be_typed(run):
    run("profile", "ifs", "--points", "[0,0],[.5,2],[1,1]", "--factors", "0.3,-0.4", "--size", 3, "-o", "a.npy")
    assert np.load("a.npy").tolist() == [0, 2, 1]


def test_plots_are_labelled_and_stay_small(run):
    run("profile", "mbm", "--hurst", "0.3 + 0.5 * (t < 0.5)", "-o", "a.png")
    with Image.open("a.png") as picture:
        assert np.asarray(picture.convert("L")).std() > 10
    run("profile", "fbm", "--size", 300_000, "--hurst", 0.1, "-o", "a.svg")
    assert ElementTree.parse("a.svg").getroot().tag.endswith("svg")
    text = Path("a.svg").read_text(encoding="utf-8")
    assert all(label in text for label in ("hurst = 0.1", "value"))
    assert len(text) < 500_000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fbm", "-o", "a.tif"], "unknown format"),
        (["fbn", "-o", "a.csv"], "did you mean 'fbm'"),
        (["fbm", "--hurst", "1", "-o", "a.csv"], "hurst: must be less than 1"),
        (["fbm", "--size", 10**12, "-o", "a.csv"], "of memory"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(run, arguments, cause):
    outcome = run("profile", *arguments)
    assert outcome.status == 2
    assert cause in outcome.err
    assert not list(Path().iterdir())
