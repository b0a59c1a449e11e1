"""Sidecars that people write or outdate."""

import json

import numpy as np
import pytest
from formats.samples import UTM, hills, layer_of, load, write
from PIL import Image

from terrain import InputError
from terrain._formats import metadata

pytestmark = pytest.mark.filterwarnings("ignore::terrain.TerrainWarning", "ignore:Dataset has no geotransform")

CODES = np.rint((hills() + 300) * 20).astype(np.uint16)
GRID = "ncols 3\nnrows 2\nxllcorner 1000.5\nyllcorner 2000\ncellsize 2.5\nNODATA_value -9999\n"
GRID += "1.5 2 -3.25\n4 -9999 1006.5\n"


@pytest.fixture(autouse=True)
def several_bands(monkeypatch):
    monkeypatch.setattr(metadata, "BAND_SAMPLES", 200)


class TestSidecar:
    def described(self, tmp_path, text, encoding="utf-8"):
        Image.fromarray(CODES).save(tmp_path / "a.png")
        (tmp_path / "A.png.JSON").write_text(text, encoding)
        return load(tmp_path / "a.png")

    def test_three_keys_are_enough(self, tmp_path):
        text = json.dumps({"Min_Elevation": -5, "max_elevation": 65530, "cell_size": 2, "author": "anyone"})
        land, notices = self.described(tmp_path, text, "utf-16")
        assert np.array_equal(land.heights, CODES - 5.0)
        assert (land.cell_size_north, notices) == (2, "")

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            ('{"format": 2, "cell_size": [1, 2]}', "newer"),
            ('{"cell_size": 0}', "cell_size"),
            ('{"min_elevation": 3}', "max_elevation"),
            ('{"min_elevation": NaN, "max_elevation": 1}', "finite"),
            ("{", "not valid JSON"),
            ("[]", "object"),
        ],
    )
    def test_faults_are_named(self, tmp_path, text, message):
        with pytest.raises(InputError, match=message):
            self.described(tmp_path, text)

    def test_its_unit_applies_to_its_range_but_not_to_the_users(self, tmp_path):
        land, _ = self.described(tmp_path, '{"min_elevation": 0, "max_elevation": 65535, "unit": "ft"}')
        assert land.heights == pytest.approx(CODES * 0.3048)
        assert np.array_equal(load(tmp_path / "a.png", elevation=(0, 65535))[0].heights, CODES)

    def test_a_resized_image_keeps_its_extent(self, tmp_path):
        path = write(tmp_path / "a.png", layer_of(hills(), UTM))
        Image.fromarray(np.asarray(Image.open(path))[::2, ::2]).save(path)
        land, notices = load(path)
        assert (land.cell_size, land.origin) == (60, (UTM.west, UTM.south))
        assert "37x23" in notices

    def test_without_it_the_gis_files_say_all(self, tmp_path):
        land, notices = load(write(tmp_path / "a.png", layer_of(hills(), UTM), sidecar=False))
        assert land.heights == pytest.approx(hills(), abs=0.021)
        assert (land.origin, land.crs, notices) == ((UTM.west, UTM.south), UTM.crs, "")
