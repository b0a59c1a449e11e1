"""The process that draws. Without usable OpenGL VTK may crash, so it is kept apart from the user's work.

It reads pickled calls of `Stage`'s methods from standard input, and answers each with its result or an `OSError`.
It imports neither the scene nor Numba, which would add a second to its start and 70 MB to its memory.
"""

import os
import pickle
import signal
import sys
import traceback
from typing import Any, BinaryIO

from terrain._core.parallel import using_threads
from terrain._render.opengl.detail_textures import detail_images
from terrain._render.opengl.stage import Stage


def serve(calls: BinaryIO, answers: BinaryIO) -> None:
    stage = Stage()
    # These are kept, and the parent is still making its land.
    detail_images()
    while True:
        try:
            pickle.dump(_answer(stage, *pickle.load(calls)), answers, pickle.HIGHEST_PROTOCOL)
        except EOFError:
            return
        answers.flush()


def _answer(stage: Stage, method: str, *arguments: Any) -> Any:
    try:
        return getattr(stage, method)(*arguments)
    except Exception as error:
        traceback.print_exc()
        return OSError(f"The land cannot be drawn: {error!r}")


if __name__ == "__main__":
    # Ctrl-C is the parent's to handle. This process ends with its pipe.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Drivers print to standard output, which must carry only the answers.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # The cores are OpenGL's.
    with using_threads(1):
        serve(sys.stdin.buffer, pipe)
