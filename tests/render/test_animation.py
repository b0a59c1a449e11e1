"""Orbits as GIF and MP4."""

from pathlib import Path

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image, ImageSequence

from terrain._render.animation import write_gif, write_mp4


@pytest.mark.filterwarnings("error::terrain.TerrainWarning")
def test_an_orbit_has_its_frames_and_they_differ(run, opengl):
    assert run("render", "srmbm", "--size", 33, "--resolution", "64x36", "--frames", 4, "-o", "a.gif").status == 0
    with Image.open("a.gif") as gif:
        assert (gif.n_frames, gif.size, gif.info["loop"]) == (4, (64, 36), 0)


def test_a_gif_has_one_palette_so_that_still_parts_do_not_flicker(tmp_path):
    frames = np.random.default_rng(0).integers(0, 256, (3, 32, 48, 3), np.uint8)
    frames[:, :16] = frames[0, :16]
    write_gif(tmp_path / "a.part", list(frames), 12.5)
    with Image.open(tmp_path / "a.part") as gif:
        assert gif.info["duration"] == 80
        shown = np.array([np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)])
    assert (shown[:, :16] == shown[0, :16]).all()
    assert len(np.unique(shown.reshape(-1, 3), axis=0)) <= 255


def test_an_mp4_of_odd_size_is_playable_and_needs_no_installed_ffmpeg(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    write_mp4(tmp_path / "a.part", (np.full((37, 65, 3), 40 * n, np.uint8) for n in range(5)), 24)
    metadata, *frames = imageio_ffmpeg.read_frames(str(tmp_path / "a.part"))
    assert (metadata["size"], metadata["fps"], metadata["pix_fmt"][:7]) == ((64, 36), 24, "yuv420p")
    assert [np.frombuffer(frame, np.uint8).mean() for frame in frames] == pytest.approx([0, 40, 80, 120, 160], abs=3)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_an_mp4_that_ffmpeg_cannot_finish_is_an_error(tmp_path):
    (tmp_path / "a.part").symlink_to("/dev/full")
    with pytest.raises(OSError, match="ffmpeg could not write the MP4"):
        write_mp4(tmp_path / "a.part", [np.zeros((36, 64, 3), np.uint8)] * 3, 24)
