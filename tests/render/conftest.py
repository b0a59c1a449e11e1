"""Fixtures that the renderer's tests share."""

import subprocess
import sys

import pytest
from render_lands import EYE, level

from terrain._render.foreground import for_picture


@pytest.fixture(scope="session")
def opengl():
    # Asked of plain PyVista, so that a broken shader fails these tests and does not skip them.
    probe = "import pyvista; p = pyvista.Plotter(off_screen=True); p.show(auto_close=False); assert p.image.any()"
    if subprocess.run([sys.executable, "-c", probe], capture_output=True).returncode:
        pytest.skip("no usable OpenGL")


@pytest.fixture
def no_opengl(monkeypatch):
    if sys.platform != "linux":
        pytest.skip("OpenGL can be hidden only on Linux")
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent")
    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkEGLRenderWindow")
    monkeypatch.delenv("DISPLAY", raising=False)


@pytest.fixture(scope="session")
def eye_land():
    return level(eye=EYE, look_at=[700, 300])._land


@pytest.fixture(scope="session")
def eye_scenery(eye_land):
    # This width puts the samples on the lattice of `true_height`.
    return for_picture(eye_land, (234, 180))
