"""The process that draws. Without usable OpenGL VTK may crash, so it is kept apart from the user's work.

It reads pickled jobs from standard input, and answers each camera of a job with a pickled image.
"""

import os
import pickle
import sys
from typing import Any, BinaryIO

import numpy as np
from PIL import Image, ImageFilter
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow, vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow

from terrain._render.draw_data import Bytes
from terrain._render.opengl.shader_warmup import stand_in
from terrain._render.opengl.stage import Stage

# Gives back the crispness that filtered textures and the reduction take away.
_LENS = ImageFilter.UnsharpMask(radius=0.8, percent=30, threshold=0)


def serve(jobs: BinaryIO, answers: BinaryIO) -> None:
    # VTK is used directly, because importing PyVista would take longer than drawing a small picture.
    window, renderer, messages = vtkRenderWindow(), vtkRenderer(), vtkStringOutputWindow()
    window.SetOffScreenRendering(True)
    window.AddRenderer(renderer)
    stage = Stage(renderer)
    window.Render()
    vtkOutputWindow.SetInstance(messages)
    window.SetSize(16, 16)
    stage.show(scenery := stand_in())
    stage.aim(scenery.camera)
    window.Render()
    while True:
        try:
            scenery, cameras, size, drawn = pickle.load(jobs)
        except EOFError:
            return
        window.SetSize(*drawn)
        stage.show(scenery)
        for camera in cameras:
            stage.aim(camera)
            window.Render()
            if stage.failure or "ERROR" in messages.GetOutput():
                sys.exit(f"{stage.failure or messages.GetOutput()}")
            image = Image.fromarray(_pixels(window))
            pickle.dump(np.asarray(image.resize(size, Image.Resampling.LANCZOS).filter(_LENS)), answers)
            answers.flush()


def _pixels(window: Any) -> Bytes:
    width, height = window.GetSize()
    values = vtkUnsignedCharArray()
    window.GetPixelData(0, 0, width - 1, height - 1, 1, values, 0)
    return vtk_to_numpy(values).reshape(height, width, 3)[::-1].copy()


if __name__ == "__main__":
    # Drivers print to standard output, which must carry only the answers.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    serve(sys.stdin.buffer, pipe)
