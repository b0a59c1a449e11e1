import numpy as np
import pytest
from ground import assert_windows_are_exact, by_product
from scipy import ndimage

import terrain

REGIONS = [{"name": "erg", "landform": "dunes"}, {"name": "towers", "landform": "karst", "mask": "x > 0.5"}]
LATER = [{"kind": kind, "resolution": 129} for kind in ("erode", "detail", "rivers")]


def built(*steps):
    grid = {"size": 257, "extent": 1500}
    return terrain.build(
        {"format": 2, "seed": 2, "grid": grid, "region": REGIONS, "step": [{"kind": "regions"}, *steps]}
    )


@pytest.fixture(scope="module")
def land():
    return built(*LATER)


def test_dunes_outlast_erosion_and_are_laid_once(land):
    for each in (land, built()):
        slope = each.map("slope")[:, :70]
        assert by_product(each, "sand")[:, :70].mean() > 0.9 and not by_product(each, "sand")[:, 190:].any()
        assert 25 < np.quantile(slope, 0.99) < 35


def test_karst_has_towers_plains_and_sinkholes(land):
    heights, slope = land.heights[:, 160:], land.map("slope")[:, 160:]
    assert (slope > 50).mean() > 0.1 and (slope < 10).mean() > 0.1
    tops = (heights == ndimage.maximum_filter(heights, 11)) & (heights - ndimage.minimum_filter(heights, 21) > 40)
    pits = (heights == ndimage.minimum_filter(heights, 3)) & (ndimage.grey_closing(heights, 5) - heights > 1.5)
    assert tops.sum() > 15 and (pits & (ndimage.maximum_filter(slope, 5) < 35)).sum() > 10


def test_windows_are_exact(land):
    assert_windows_are_exact(land, "sand")
