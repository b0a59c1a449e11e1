import json

import matplotlib
import numpy as np
import pytest
from PIL import Image

import terrain
from terrain._maths.estimators import patches

WALK = np.round(np.random.default_rng(0).normal(size=400).cumsum() * 20 + 1500, 2)
ROWS = [(25.0 * index, height) for index, height in enumerate(WALK.tolist())]


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def table(header, row, rows=ROWS):
    return "\n".join([*header, *(row.format(*cells) for cells in rows)]) + "\n"


def test_a_plane_has_its_slope_on_cells_that_are_not_square():
    south, east = np.indices((50, 60))
    found = terrain.analyze(0.3 * 10 * east + 0.4 * 20 * south, cell_size=(10, 20))
    assert found.size == (60, 50)
    assert [found.slope.min, found.slope.max] == pytest.approx([np.degrees(np.arctan(0.5))] * 2)
    assert found.by_direction[2].azimuth == pytest.approx(np.degrees(np.arctan2(10, 20)))


def test_azimuths_run_clockwise_from_north():
    rows, columns = np.indices((200, 200))
    # Constant along north-east, apart from white noise.
    values = np.sin((rows + columns) / 40) * 1e3 + np.random.default_rng(0).normal(size=rows.shape)
    found = {round(way.azimuth): way.exponent for way in terrain.analyze(values).by_direction}
    assert found[45] == pytest.approx(0, abs=0.03)
    assert found[135] > 1.8


def test_the_command_and_python_agree(run, tmp_path):
    found = strict(run("analyze", "srmbm", "--size", "129", "--json", "-o", tmp_path / "r.png").out)
    land = terrain.build("srmbm", size=129)
    assert found == terrain.analyze(land).to_dict() == terrain.analyze("srmbm", size=129, threads=1).to_dict()
    assert found["elevation"]["max"] == pytest.approx(land.heights.max())
    assert f"{found['exponent']['value']:.3f} +/-" in run("analyze", "srmbm", "--size", "129").out
    assert np.asarray(Image.open(tmp_path / "r.png")).std() > 20


@pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")
def test_voids_in_a_file_are_not_measured_as_smooth_land(tmp_path):
    values = terrain.fields.fbm(size=200, hurst=0.5, method="exact", seed=1) * 500
    values[50:150, 40:140] = np.nan
    np.save(tmp_path / "holed.npy", values)
    found = terrain.analyze(tmp_path / "holed.npy", cell_size=30)
    assert found.voids == pytest.approx(0.25)
    assert found.slope.median == pytest.approx(terrain.analyze(values, cell_size=30).slope.median, rel=1e-4)
    assert np.isnan(found.local_exponents[50:150, 40:140]).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "values", [np.full((40, 30), 7.0), np.array([[1, 2], [4, 3]]), np.array([3.0, 5.0]), np.eye(2) / 2]
)
def test_flat_and_tiny_input_gives_nulls_and_a_figure(values, tmp_path):
    found = terrain.analyze(values, cell_size=5)
    plain = strict(json.dumps(found.to_dict()))
    assert plain["spectrum"] is None
    assert plain["exponent"] is None or plain["exponent"]["value"] is None
    assert "too flat or too small" in str(found)
    found.save(tmp_path / "r.svg")
    assert "<svg" in (tmp_path / "r.svg").read_text(encoding="utf-8")


def test_a_large_map_is_measured_on_patches(monkeypatch):
    monkeypatch.setattr(patches, "MOST_WHOLE", 500**2)
    monkeypatch.setattr(patches, "_PATCHES", 4)
    land = terrain.build({"step": [{"kind": "fbm", "hurst": 0.6}]}, size=900)
    found = terrain.analyze(land)
    assert found.sampled == pytest.approx(4 * 256**2 / 900**2)
    assert found.voids == 0
    assert (found.elevation.min, found.elevation.max) == (land.heights.min(), land.heights.max())
    assert [scale.exponent for scale in found.by_scale[1:]] == pytest.approx([0.6] * 4, abs=0.08)
    assert np.median(found.local_exponents) == pytest.approx(0.6, abs=0.05)


@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_our_own_profiles_sections_and_measures_are_recognised(run, tmp_path, suffix):
    def analysed(*command):
        run(*command, "-o", tmp_path / f"a{suffix}")
        return strict(run("analyze", tmp_path / f"a{suffix}", "--json").out)

    profile = analysed("profile", "fbm", "--hurst", "0.3", "--size", "8193")
    assert (profile["kind"], profile["slope"]) == ("profile", None)
    assert profile["exponent"]["value"] == pytest.approx(0.3, abs=0.06)
    section = analysed("section", "srmbm", "--size", "201", "--from", "0,5000", "--to", "20000,5000")
    assert (section["kind"], section["cell_size"]) == ("profile", [pytest.approx(100)])
    assert analysed("profile", "multinomial")["kind"] == "measure"


@pytest.mark.parametrize(
    "content",
    [
        table(["distance,elevation"], "{},{}").encode("utf-16"),
        table(["\ufeffDistance (m);Elevation (m)"], "{};{}").replace(".", ",").replace("\n", "\r\n").encode(),
        table(["Survey 3", "", "ELEVATION\tnote\tdistance"], "{1}\tok\t{0}", ROWS[::-1]).encode(),
        table(["distance,elevation"], '"{:,}","{:,}"').encode() + b",\nTotal,12\n",
        table(["distance_km elevation_ft"], "{} {}", [(d / 1000, h / 0.3048) for d, h in ROWS]).encode(),
    ],
)
def test_tables_are_read_as_people_save_them(tmp_path, content):
    (tmp_path / "cut.CSV").write_bytes(content)
    found, wanted = terrain.analyze(tmp_path / "cut.CSV"), terrain.analyze(WALK, cell_size=25)
    assert vars(found.elevation) == pytest.approx(vars(wanted.elevation))
    assert found.slope.mean == pytest.approx(wanted.slope.mean)


@pytest.mark.parametrize("header", [[], ["t,h"], ["t,value"]])
def test_a_faulty_first_row_is_not_dropped_silently(run, tmp_path, header):
    for first in ("oops", "", "value"):
        (tmp_path / "cut.csv").write_text(table(header, "{},{}", [(first, 1500), *ROWS[1:]]))
        outcome = run("analyze", "cut.csv")
        assert "left out" in outcome.err or "is not a number" in outcome.err


def test_missing_rows_and_cells_are_voids(tmp_path):
    rows = [*ROWS[:100], *ROWS[110:200], (5000.0, ""), (5025.0, "NaN"), *ROWS[202:]]
    (tmp_path / "cut.csv").write_text(table(["distance,elevation"], "{},{}", rows))
    assert terrain.analyze(tmp_path / "cut.csv").voids == pytest.approx(12 / 400)


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("t,value\n0,1\n1,oops\n2,3\n", [], "line 3: 'oops' is not a number"),
        ("t,value\n0,1\n1,2\n1,3\n", [], "two different values"),
        ("t,value\n0,1,5\n1,2,5\n", [], "more than 2 columns"),
        ("t;value\n0;1,234\n1;2,345\n", [], "decimals or thousands"),
        ("t,value\n", [], "no rows of numbers"),
        ("t,value\n0,1\n1,-2\n", ["--measure"], "no negative mass"),
        ("t,value\n0,1\n1,2\n", ["--lags", "8,2"], "lags: must be"),
        ("t,value\n0,1\n1,2\n", ["--lags", "2,8"], "at most"),
        ("t,value\n0,1\n1,2\n", ["--seed", "2"], "does not apply"),
        ("t,value\n0,1\n1,2\n", ["-o", "r.txt"], "the figure can be"),
    ],
)
def test_bad_input_is_explained(run, tmp_path, content, flags, message):
    (tmp_path / "bad.csv").write_text(content)
    outcome = run("analyze", "bad.csv", *flags)
    assert outcome.status == 2
    assert message in outcome.err


def test_the_users_matplotlib_style_does_not_reach_the_figure(tmp_path):
    with matplotlib.rc_context({"savefig.bbox": "tight", "axes.facecolor": "#123456"}):
        terrain.analyze(np.full(64, 1 / 64)).save(tmp_path / "a.svg")
    text = (tmp_path / "a.svg").read_text("utf-8")
    assert 'width="864pt"' in text and "#123456" not in text


def test_the_figure_never_replaces_the_source(run, tmp_path):
    terrain.build("srmbm", size=33).save(tmp_path / "a.png")
    assert "never overwritten" in run("analyze", tmp_path / "a.png", "-o", tmp_path / "a.png").err


@pytest.mark.parametrize("values", [np.zeros((3, 3, 3)), ["a", "b"], [[1, 2], [3]], np.full(9, np.nan), None])
def test_bad_arrays_are_refused(values):
    with pytest.raises(terrain.InputError):
        terrain.analyze(values)
