"""Opens a hidden window and says how it is drawn. Without usable OpenGL VTK may crash, so this is a child process."""

import sys

import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
from vtkmodules.vtkRenderingCore import vtkRenderWindow

if __name__ == "__main__":
    window = vtkRenderWindow()
    # Where it reaches no screen VTK falls back on these, and the viewer would run unseen for ever.
    if window.IsA("vtkEGLRenderWindow") or window.IsA("vtkOSOpenGLRenderWindow"):
        raise SystemExit(1)
    window.SetShowWindow(False)
    window.Render()
    if not window.SupportsOpenGL():
        raise SystemExit(1)
    print(window.ReportCapabilities(), flush=True)
    sys.stdin.read()
