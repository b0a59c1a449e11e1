"""The process that draws. Without usable OpenGL VTK may crash, so it is kept apart from the user's work.

It reads pickled jobs from standard input, and answers with pickled images: one for each camera, or one of the sky.
"""

import os
import pickle
import sys
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np
import pyvista as pv
from PIL import Image, ImageFilter

from terrain._render.draw_data import Camera, Scenery
from terrain._render.opengl.panorama import sky_panorama
from terrain._render.opengl.stage import Stage

Size = tuple[int, int]

# Gives back the crispness that filtered textures and the reduction take away.
_SHARPEN = ImageFilter.UnsharpMask(radius=0.8, percent=30, threshold=0)


def serve(jobs: BinaryIO, answers: BinaryIO) -> None:
    plotter = pv.Plotter(off_screen=True, notebook=False, lighting="none", window_size=[16, 16])
    stage = Stage(plotter)
    plotter.show(auto_close=False)
    while True:
        try:
            kind, *job = pickle.load(jobs)
        except EOFError:
            return
        with pv.VtkErrorCatcher(raise_errors=True):
            sky = [sky_panorama(plotter, *job)] if kind == "sky" else None
        for image in sky or _pictures(plotter, stage, *job):
            pickle.dump(image, answers)
            answers.flush()


def _pictures(
    plotter: pv.Plotter, stage: Stage, scenery: Scenery, cameras: Sequence[Camera], size: Size, drawn_size: Size
) -> Iterator[np.ndarray]:
    if tuple(plotter.window_size) != drawn_size:
        plotter.window_size = drawn_size
    stage.set_scenery(scenery)
    for camera in cameras:
        stage.set_camera(camera)
        with pv.VtkErrorCatcher(raise_errors=True):
            plotter.render()
        if stage.failure:
            raise stage.failure
        image = Image.fromarray(plotter.image[..., :3]).resize(size, Image.Resampling.LANCZOS)
        yield np.asarray(image.filter(_SHARPEN))


if __name__ == "__main__":
    # Drivers print to standard output, which must carry only the answers.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    serve(sys.stdin.buffer, pipe)
