from unittest.mock import patch

import pytest

from terrain._render.client import RenderProcess


@pytest.fixture(scope="module")
def cloudless():
    """Skies as on a machine without OpenGL, which spares a process for each export, and coarse backdrops."""
    idle = {"__enter__": lambda self: self, "__exit__": lambda *_: None, "sky": lambda *_: None}
    with patch.multiple(RenderProcess, **idle), patch("terrain._render.backdrop._TEXELS", 1):
        yield
