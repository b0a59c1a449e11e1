"""The picture's sky, drawn all the way round."""

from typing import Any

import numpy as np
import pyvista as pv

from terrain._core.grid import Samples
from terrain._render.opengl import gl
from terrain._render.opengl.detail_textures import noise_image


def sky_panorama(plotter: pv.Plotter, uniforms: dict[str, Any], size: tuple[int, int]) -> Samples:
    """Linear RGB from the zenith down to the horizon, with north in the middle."""
    window: Any = plotter.render_window
    window.MakeCurrent()
    window.GetState().vtkglDisable(gl.BLEND)
    window.GetState().vtkglDisable(gl.SCISSOR_TEST)
    actor = gl.ShaderActor(plotter.renderer, gl.FULL_SCREEN, "fullscreen.vert", "sky.frag", ["PANORAMA"])
    target, noises = gl.Framebuffer(window, size, ["rgba16f"]), gl.texture_of(window, noise_image(), repeating=True)
    with target.cleared():
        actor.draw(uniforms | {"noises": noises, "layer": 0.5})
    pixels = target.pixels(np.float32)
    actor.release()
    target.release()
    noises.ReleaseGraphicsResources(window)
    return pixels[::-1, :, :3]
