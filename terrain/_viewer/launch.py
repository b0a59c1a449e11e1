"""Opening the viewer, or saying why it cannot open."""

import os
import re
import subprocess
import sys
import threading
from pathlib import Path

from terrain._core.files.staging import check_writable
from terrain._render.client import opengl_advice
from terrain._scene.scene import Scene
from terrain._viewer.editing.document import Document

_INSTEAD = "`terrain render SOURCE -o picture.png` draws the land without a window"
_SOFTWARE = re.compile(r"llvmpipe|softpipe|software|swiftshader|basic render", re.IGNORECASE)
_TIMEOUT = 60
_NEEDS_X = sys.platform not in ("win32", "darwin")


def view(scene: Scene, folder: Path) -> None:
    """Show the scene until its window is closed. Files that the user saves go to `folder`."""
    if folder != Path():
        check_writable(folder / f"{scene.source.name}-1.toml")
    if _NEEDS_X and not os.environ.get("DISPLAY"):
        raise OSError(f"there is no display to open a window on (DISPLAY is not set); {_INSTEAD}")
    document = Document(scene)
    # The probe stays until the window is open: a bare X server restarts when its last client leaves.
    with _start_probe() as probe:
        try:
            from terrain._viewer.screen import Screen
            from terrain._viewer.viewer import Viewer

            in_software = bool(_SOFTWARE.search(_report(probe)))
            screen = Screen(f"Terrain: {scene.source.name}", scene.render.resolution)
        finally:
            probe.kill()
    Viewer(document, screen, folder, in_software).run()


def _start_probe() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("opengl_probe.py"))],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(path for path in sys.path if path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def _report(probe: subprocess.Popen[bytes]) -> str:
    """The line that names the OpenGL renderer."""
    deadline = threading.Timer(_TIMEOUT, probe.kill)
    deadline.start()
    try:
        for line in probe.stdout or ():
            if b"renderer string" in line:
                return line.decode(errors="replace")
    finally:
        deadline.cancel()
    cause = f"check that display {os.environ['DISPLAY']} is running, and " if _NEEDS_X else ""
    advice = opengl_advice().replace("libegl1", "libgl1")
    raise OSError(f"cannot open a window with OpenGL; {cause}{advice}. Or {_INSTEAD}")
