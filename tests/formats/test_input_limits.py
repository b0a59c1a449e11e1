"""Small files that stand for a vast amount of work are refused before it begins."""

import gzip
import zipfile

import numpy as np
import pytest
from formats.samples import hills, load, tiff

import terrain
from terrain import InputError
from terrain._formats import archives

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning")


def repeating_vrt(path, source, times):
    entry = f'<SimpleSource><SourceFilename relativeToVRT="1">{source}</SourceFilename></SimpleSource>'
    band = f'<VRTRasterBand dataType="Float32" band="1">{entry * times}</VRTRasterBand>'
    path.write_text(f'<VRTDataset rasterXSize="37" rasterYSize="23">{band}</VRTDataset>')
    return path


def test_the_sources_of_nested_vrts_are_counted(tmp_path):
    tiff(tmp_path / "leaf.tif", hills())
    repeating_vrt(tmp_path / "c.vrt", "leaf.tif", 300)
    assert np.array_equal(load(repeating_vrt(tmp_path / "b.vrt", "c.vrt", 2))[0].heights, hills())
    repeating_vrt(tmp_path / "b.vrt", "c.vrt", 30)
    with pytest.raises(InputError, match="over 50000 sources"):
        load(repeating_vrt(tmp_path / "a.vrt", "b.vrt", 30))


@pytest.fixture
def packed(tmp_path, monkeypatch):
    """Packs a file that is many chunks long."""
    monkeypatch.setattr(archives, "_CHUNK", 512)

    def pack(kind, name, data):
        if kind == "gz":
            (path := tmp_path / f"{name}.gz").write_bytes(gzip.compress(data))
            return path
        with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
            archive.writestr(name, data)
        return path

    return pack


@pytest.mark.parametrize("kind", ["zip", "gz"])
@pytest.mark.parametrize("suffix", [".tif", ".png", ".npy", ".nc", ".asc", ".xyz"])
def test_a_packed_file_is_refused_from_its_first_bytes(packed, kind, suffix):
    with pytest.raises(InputError, match=f"does not begin as a {suffix} file does"):
        load(packed(kind, f"zeros{suffix}", bytes(9999)))


@pytest.mark.parametrize("kind", ["zip", "gz"])
def test_renamed_and_headerless_files_are_still_unpacked(packed, tmp_path, kind):
    geotiff = tiff(tmp_path / "b.tif", hills()).read_bytes()
    assert np.array_equal(load(packed(kind, "renamed.png", geotiff))[0].heights, hills())
    assert load(packed(kind, "flat.r16", bytes(2 * 40 * 40)))[0].heights.shape == (40, 40)


def test_the_points_of_a_geojson_are_counted_before_it_is_parsed(tmp_path):
    text = '{"type": "MultiPoint", "coordinates": [' + "[1,2]," * 2_000_001
    (path := tmp_path / "a.geojson").write_text(f"{text} would not parse")
    with pytest.raises(InputError, match="over 2000000 points, which is the limit"):
        terrain.build({"step": [{"kind": "fbm"}, {"kind": "road", "path": str(path)}]})
