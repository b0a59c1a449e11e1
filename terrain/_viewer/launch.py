"""Opening the viewer, or saying why it cannot open."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from terrain._core.files.staging import check_writable
from terrain._render.client import opengl_advice
from terrain._scene.scene import Scene
from terrain._viewer.drawing.remote_stage import RemoteStage
from terrain._viewer.editing.document import Document

_INSTEAD = "`terrain render SOURCE -o picture.png` draws the land without a window"
_TIMEOUT = 60
_NAMES_A_DISPLAY = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_QT_PACKAGES = (
    "libegl1 libgl1 libfontconfig1 libdbus-1-3 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 "
    "libxcb-keysyms1 libxcb-shape0"
)
_PROBE = "from PySide6.QtWidgets import QApplication; QApplication([])"
_MISSING_LIBRARY = re.compile(r"(lib[\w.+-]+\.so[\d.]*): (?:cannot open shared object|file too short)")


def view(sources: Sequence[str], opener: Callable[[Sequence[str]], Scene], folder: Path) -> None:
    """Show the scene, or without one the gallery, until the window is closed. New files go to `folder`."""
    document = Document(opener(sources)) if sources else None
    if folder != Path():
        check_writable(folder / f"{document.scene.source.name if document else 'level'}-1.toml")
    if sys.platform not in ("win32", "darwin") and not any(map(os.environ.get, _NAMES_A_DISPLAY)):
        raise OSError(f"there is no display to open a window on (DISPLAY is not set); {_INSTEAD}")
    with RemoteStage() as stage:
        _require_qt()
        try:
            stage.in_software()
        except OSError:
            raise OSError(f"cannot open a window with OpenGL; {opengl_advice()}. Or {_INSTEAD}") from None
        from terrain._viewer.widgets.application import Application

        Application(stage, folder, opener).run(document)


def _require_qt() -> None:
    """Qt aborts its process where it lacks a library or a display, so a child tries first."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "QT_DEBUG_PLUGINS": "1"}
    try:
        probe = subprocess.run(
            [sys.executable, "-P", "-c", _PROBE], env=environment, capture_output=True, timeout=_TIMEOUT
        )
    except subprocess.TimeoutExpired:
        raise OSError(f"cannot open a window: the display does not answer. Or {_INSTEAD}") from None
    if probe.returncode:
        raise OSError(f"cannot open a window: {_remedy(probe.stderr.decode(errors='replace'))}. Or {_INSTEAD}")


def _remedy(log: str) -> str:
    if "ModuleNotFoundError" in log:
        return "Qt is not installed (pip install PySide6-Essentials)"
    if missing := _MISSING_LIBRARY.search(log):
        return f"Qt needs the system library {missing[1]} (Debian, Ubuntu: apt install {_QT_PACKAGES})"
    if display := os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return f"check that display {display} is running, and that you may use it"
    return "Qt does not start; run it from a desktop login"
