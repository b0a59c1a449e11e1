"""The process that draws for the viewer.

It first answers with the name of its OpenGL renderer. Each pickled job then holds calls to make on the stage and the
size of a picture, and is answered with its pixels, or with the words of an error.
"""

import gc
import os
import pickle
import re
import signal
import sys
from typing import BinaryIO

import numpy as np
import pyvista as pv

from terrain._render.opengl.stage import Stage
from terrain._viewer.background.memory import release_free_memory, share_one_heap


def serve(jobs: BinaryIO, answers: BinaryIO) -> None:
    def answer(value: object) -> None:
        pickle.dump(value, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()

    plotter = pv.Plotter(off_screen=True, notebook=False, lighting="none", window_size=[16, 16])
    stage = Stage(plotter)
    plotter.show(auto_close=False)
    if not (renderer := re.search("renderer string:(.*)", plotter.render_window.ReportCapabilities())):
        return
    answer(renderer[1].strip())
    while True:
        try:
            calls, size = pickle.load(jobs)
        except EOFError:
            return
        if tuple(plotter.window_size) != size:
            plotter.render_window.SetSize(*size)
        for method, arguments in calls.items():
            getattr(stage, method)(*arguments)
        plotter.render()
        answer(repr(stage.failure) if stage.failure else np.ascontiguousarray(plotter.image[..., :3]))
        if calls.pop("set_scenery", None):
            # PyVista's objects refer to each other, so the last land's meshes would wait for the collector.
            gc.collect()
            release_free_memory()


if __name__ == "__main__":
    # Ctrl-C is the viewer's to handle. This process ends with its pipe.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Drivers print to standard output, which must carry only the answers.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    share_one_heap()
    serve(sys.stdin.buffer, pipe)
