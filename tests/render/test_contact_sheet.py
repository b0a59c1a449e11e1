"""Several seeds in one picture."""

import numpy as np
from PIL import Image

from terrain._render.contact_sheet import seed_list


def test_a_contact_sheet_shows_each_seed_in_its_place(run, no_opengl):
    assert (
        run("render", "srmbm", "--size", 33, "--seeds", "1,2,2,1", "--resolution", "203x123", "-o", "s.png").status == 0
    )
    sheet = np.asarray(Image.open("s.png"))
    first, second, third, fourth = (sheet[y : y + 60, x : x + 100] for y in (1, 62) for x in (1, 102))
    assert np.array_equal(first, fourth)
    assert np.array_equal(second, third)
    assert not np.array_equal(first[:40], second[:40])
    assert first[-14:, :18].mean() < 0.7 * first[:14, :18].mean()


def test_seed_lists():
    assert seed_list("3, 7,20-22") == [3, 7, 20, 21, 22]
    assert seed_list(range(2)) == [0, 1]
