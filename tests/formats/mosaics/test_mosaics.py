"""Several files as one land, parts of it, and other projections."""

import pickle

import numpy as np
import pytest
import rasterio
from formats.samples import UTM, UTM_CORNER, hills, layer_of, load, tiff, write
from rasterio import Affine
from rasterio.merge import merge
from rasterio.warp import transform

import terrain
from terrain import InputError
from terrain._core import spill_file
from terrain._formats.elevation import memory_mapping, voids
from terrain._formats.georeferencing import gdal_access
from terrain._formats.mosaics import merging
from terrain._scene.files.saving import save_scene

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning", "ignore:Use `@` matmul")

SECONDS = Affine(1 / 1200, 0, 8.9, 0, -1 / 1200, 46.1)


def tile(path, rows, columns, raised=0, **profile):
    corner = UTM_CORNER * Affine.translation(columns[0], rows[0])
    return tiff(path, hills()[slice(*rows), slice(*columns)] + raised, transform=corner, **profile)


@pytest.fixture
def quarters(tmp_path):
    spans = [(rows, columns) for rows in ((0, 12), (12, 23)) for columns in ((0, 20), (20, 37))]
    return [tile(tmp_path / f"t{number}.tif", *span) for number, span in enumerate(spans)]


def voids_of(land):
    return land._land.by_product("void") > 0


@pytest.mark.parametrize("spilled", [False, True])
def test_overlaps_and_gaps_equal_rasterios_merge(tmp_path, monkeypatch, spilled):
    if spilled:
        for module, name, value in (
            (memory_mapping, "MOST_HELD", 9),
            (memory_mapping, "STRIP", 99),
            (spill_file, "STRIP", 99),
            (voids, "_BLOCK", 8),
        ):
            monkeypatch.setattr(module, name, value)
    spans = ((0, 14), (3, 22)), ((8, 23), (15, 37)), ((10, 20), (0, 17))
    files = [tile(tmp_path / f"{n}.tif", *span, raised=n, nodata=hills()[11, 16]) for n, span in enumerate(spans)]
    expected, corner = merge(files, masked=True)
    land = terrain.build(files)
    assert np.array_equal(voids_of(land), expected.mask[0])
    assert np.array_equal(land.heights[~expected.mask[0]], expected.compressed())
    assert (land.origin, land.crs) == (corner * (0.5, 22.5), UTM.crs)
    assert expected.min() <= land.heights.min() < land.heights.max() <= expected.max()
    assert np.array_equal(pickle.loads(pickle.dumps(land._land)).heights(), land.heights)


def test_ways_to_name_them(run, tmp_path, quarters):
    (tmp_path / "t0.prj").write_text("")
    (tmp_path / "scene.toml").write_text('[[step]]\nkind = "import"\nfile = "T?.TIF"\n')
    for sources in (["t*"], ["scene.toml"], [*quarters, "t0.prj"]):
        result = run("build", *sources, "-o", "all.npy")
        assert (result.status, result.err) == (0, "")
        assert np.array_equal(np.load(tmp_path / "all.npy"), hills())
    for arguments, message in ((["t*", "-o", "t2.tif"], "is an input"), (["u*"], "no file matches")):
        assert message in run("build", *arguments).err


@pytest.mark.parametrize("suffix", [".tif", ".png", ".asc"])
@pytest.mark.parametrize("place", [{}, {"origin": [4e5, 5.1e6], "crs": "EPSG:32632"}])
def test_our_own_tiles_and_their_vrt(tmp_path, suffix, place):
    whole = terrain.build({"grid": {"size": 33, "extent": 960, **place}, "step": [{"kind": "fbm"}]})
    whole.save(tmp_path / f"a{suffix}", tiles=2)
    for source in (next(tmp_path.glob("*.vrt")), tmp_path / f"a_x*{suffix}"):
        land = terrain.build(source)
        assert land.heights == pytest.approx(whole.heights, abs=0.002)
        assert (land.origin, land.crs, land.extent) == (whole.origin, whole.crs, pytest.approx(960))


@pytest.mark.parametrize("crs", ["EPSG:32632", None])
def test_a_step_for_each_tile(tmp_path, crs):
    west, east = (tile(tmp_path / f"{n}.tif", (0, 23), span, crs=crs) for n, span in enumerate([(0, 20), (20, 37)]))
    steps = [{"kind": "import", "file": west}, {"kind": "import", "file": east}]
    with pytest.raises(InputError, match="list them in one step"):
        terrain.build({"step": steps})
    assert np.array_equal(terrain.build({"step": [steps[0], {**steps[1], "blend": "replace"}]}).heights, hills())


def test_a_file_with_no_position_is_not_joined(tmp_path, quarters):
    np.save(tmp_path / "a.npy", hills())
    with pytest.raises(InputError, match=r"a\.npy: does not say where it lies"):
        terrain.build([*quarters, tmp_path / "a.npy"])


def test_fill_gives_the_gaps_a_height(quarters):
    land = terrain.build(quarters[:3], overrides={"step.1.fill": -7})
    assert (land.heights[12:, 20:] == -7).all()
    assert not land._land.has("void")


class TestCuts:
    BOUNDS = (400105, 5100345, 400465, 5100585)

    def test_only_the_tiles_needed_are_read(self, quarters, monkeypatch):
        read, plain = [], merging.read_metres
        monkeypatch.setattr(merging, "read_metres", lambda file, *more: read.append(file.path) or plain(file, *more))
        land = terrain.build(quarters, bounds=self.BOUNDS)
        assert np.array_equal(land.heights, hills()[3:11, 4:16])
        assert (land.origin, land.extent, read) == ((400120, 5100360), 330, quarters[:1])

    def test_only_the_tiles_needed_of_a_vrt_are_opened(self, tmp_path, monkeypatch):
        terrain.build(tiff(tmp_path / "whole.tif", hills())).save(tmp_path / "a.tif", tiles=2)
        opened, plain = [], gdal_access.opened
        monkeypatch.setattr(gdal_access, "opened", lambda file, *more: opened.append(file) or plain(file, *more))
        land = terrain.build(next(tmp_path.glob("*.vrt")), bounds=self.BOUNDS)
        assert np.array_equal(land.heights, hills()[3:11, 4:16])
        assert len(set(opened)) == 1

    @pytest.mark.parametrize("name", ["a.png", "a.asc", "south.tif"])
    def test_of_any_file(self, tmp_path, name):
        if name == "south.tif":
            tiff(tmp_path / name, hills()[::-1], transform=Affine(30, 0, 399985, 0, 30, 5099985))
        else:
            write(tmp_path / name, layer_of(hills(), UTM))
        land = terrain.build(tmp_path / name, bounds=self.BOUNDS)
        assert land.heights == pytest.approx(hills()[3:11, 4:16], abs=0.021)

    def test_later_steps_get_the_cut_as_their_map(self, tmp_path, quarters):
        steps = [{"kind": "import", "file": quarters}, {"kind": "fbm", "elevation": [0, 50]}]
        cut = terrain.build({"grid": {"bounds": self.BOUNDS}, "step": steps})
        steps[0]["file"] = tile(tmp_path / "part.tif", (3, 11), (4, 16))
        assert np.array_equal(cut.heights, terrain.build({"step": steps}).heights)

    def test_of_generated_land_it_is_a_window(self):
        scene = {"grid": {"size": [37, 23], "extent": 1080, "origin": [4e5, 5.1e6]}, "step": [{"kind": "fbm"}]}
        part = terrain.build(scene, bounds=self.BOUNDS)
        assert np.array_equal(part.heights, terrain.build(scene).heights[3:11, 4:16])

    @pytest.mark.parametrize(
        ("flags", "status", "message"),
        [
            (["--bounds", "1000,1000,2000,2000"], 2, "spans 400000,5100000,401080,5100660"),
            (["--bounds", "400500,5100000,400100,5100100"], 2, "west must be less"),
            (["--bounds", "1,2,3"], 2, "four numbers"),
            (["--bounds", "399000,5100000,400100,5100100"], 0, "trimmed"),
            (["--centre", "400500,5100300"], 2, "needs extent"),
            (["--crs", "nowhere"], 2, "not a map CRS"),
        ],
    )
    def test_mistakes(self, run, quarters, flags, status, message):
        result = run("build", *quarters, *flags, "-o", "a.npy")
        assert (result.status, message in result.err) == (status, True)


def ground(longitude, latitude):
    return (1000 + 300 * np.sin(longitude * 70) + 400 * np.cos(latitude * 90 + longitude * 40)).astype(np.float32)


def survey(path, crs, corner, rows, columns):
    x, y = corner * np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    longitude, latitude = np.array(transform(crs, "EPSG:4326", x.ravel(), y.ravel()))
    return tiff(path, ground(longitude, latitude).reshape(x.shape), crs, corner)


def errors(land, folder):
    """Against the ground that the files were made from, by the coordinates that GDAL finds in our output."""
    with rasterio.open(land.save(folder / "out.tif")[0]) as written:
        truth = survey(folder / "truth.tif", written.crs, written.transform, *written.shape)
        with rasterio.open(truth) as expected:
            return np.abs(written.read(1, masked=True) - expected.read(1))


class TestProjections:
    @pytest.fixture
    def degrees(self, tmp_path):
        corners = SECONDS, SECONDS * Affine.translation(40, 0)
        return [survey(tmp_path / f"{n}.tif", "EPSG:4326", corner, 60, 40) for n, corner in enumerate(corners)]

    def test_degrees_on_square_metres(self, tmp_path, degrees):
        land = terrain.build(degrees, overrides={"grid.crs": "utm", "grid.bounds": (8.91, 46.06, 8.95, 46.09)})
        assert (land.crs, land.cell_size, land.cell_size_north) == ("EPSG:32632", 64, 64)
        assert errors(land, tmp_path).filled(99).max() < 0.2

    @pytest.mark.parametrize("crs", [None, "utm", "EPSG:3857"])
    def test_metres_around_a_summit(self, tmp_path, degrees, crs):
        grid = {"grid.centre": (8.933, 46.075), "grid.extent": 2016, "grid.crs": crs}
        land = terrain.build(degrees, size=127, overrides=grid)
        assert (land.size, land.cell_size, land.cell_size_north) == ((127, 127), 16, 16)
        assert land.heights[63, 63] == pytest.approx(ground(np.array(8.933), 46.075), abs=0.1)
        assert errors(land, tmp_path).filled(99).max() < 1

    def test_for_unreal_in_one_command(self, run, degrees):
        flags = "--centre", "8.933,46.075", "--extent", 2016, "--size", 127, "--crs", "utm", "--target", "unreal"
        result = run("build", *degrees, *flags, "--set=export.assets=false")
        assert (result.status, "warning" in result.err) == (0, False)
        assert "127 x 127 samples, 16 m apart" in result.out

    def test_tiles_of_two_systems_join(self, tmp_path, degrees):
        (x,), (y,) = transform("EPSG:4326", "EPSG:32632", [8.93], [46.1])
        land = terrain.build(
            [degrees[0], survey(tmp_path / "b.tif", "EPSG:32632", Affine(50, 0, x, 0, -50, y), 112, 60)]
        )
        found = errors(land, tmp_path)
        assert (land.crs, found.shape[1]) == ("EPSG:4326", pytest.approx(83, abs=1))
        assert found[3:-3, :-3].filled(99).max() < 0.5

    def test_tiles_on_both_sides_of_the_date_line(self, tmp_path):
        corners = (Affine(0.01, 0, west, 0, -0.01, -16) for west in (179.63, -180))
        files = [tiff(tmp_path / f"{n}.tif", hills(), "EPSG:4326", corner) for n, corner in enumerate(corners)]
        assert np.array_equal(terrain.build(files).heights, np.hstack([hills(), hills()]))

    def test_a_section_in_the_sources_coordinates(self, degrees, quarters):
        line = terrain.build(degrees).section([(8.91, 46.06), (8.96, 46.09)])
        assert line.elevation[[0, -1]] == pytest.approx(ground(np.array([8.91, 8.96]), np.array([46.06, 46.09])), abs=1)
        land = terrain.build(quarters)
        own, metres = (land.section([(x + 30, y), (x + 900, y + 600)]) for x, y in (land.origin, (0, 0)))
        assert own.elevation == pytest.approx(metres.elevation)


def test_a_later_file_of_another_crs_is_reprojected(tmp_path):
    (x,), (y,) = transform("EPSG:4326", "EPSG:32632", [8.92], [46.09])
    first = survey(tmp_path / "a.tif", "EPSG:32632", Affine(50, 0, x, 0, -50, y), 20, 20)
    steps = [
        {"kind": "import", "file": file} for file in (first, survey(tmp_path / "b.tif", "EPSG:4326", SECONDS, 60, 60))
    ]
    assert terrain.build({"step": steps}).heights == pytest.approx(2 * load(first)[0].heights, abs=0.3)


def test_a_pattern_in_a_scene_that_is_saved_elsewhere(tmp_path, quarters):
    (scene := tmp_path / "scene.toml").write_text('[[step]]\nkind = "import"\nfile = "t*.tif"\n')
    (tmp_path / "other").mkdir()
    assert np.array_equal(
        terrain.build(save_scene(terrain.build(scene)._land.scene, tmp_path / "other")).heights, hills()
    )


def test_the_vrt_of_tiles_follows_the_range_of_their_codes(tmp_path, quarters):
    terrain.build(quarters, overrides={"export.range": (-500, 3000)}).save(tmp_path / "a.png", tiles=2)
    assert terrain.build(next(tmp_path.glob("*.vrt"))).heights == pytest.approx(hills(), abs=0.03)
