import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps

from terrain._core.files.images import image_header, read_image


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize(("mode", "suffix"), [("L", "jpg"), ("RGB", "jpg"), ("P", "png")])
def test_an_image_is_upright_as_viewers_show_it(tmp_path, mode, suffix, orientation):
    path, exif = tmp_path / f"a.{suffix}", Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (5, 9, 3), np.uint8)).convert(mode).save(path, exif=exif)
    with Image.open(path) as image:
        upright = ImageOps.exif_transpose(image).convert("RGBA")
    np.testing.assert_array_equal(read_image(path), upright)
    assert image_header(path) == (upright.size, False)


def test_a_file_that_is_no_image_is_refused_in_plain_words(tmp_path):
    (tmp_path / "a.jpg").write_text("hello")
    with pytest.raises(OSError, match=r"^not a known kind of image$"):
        read_image(tmp_path / "a.jpg")
