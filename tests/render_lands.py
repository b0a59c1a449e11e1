"""Small lands for the renderer's tests."""

import numpy as np

import terrain
from terrain._core.grid import Window

EYE = (412.0, 630.0)


def default_land(seed=1, size=65, **render):
    return terrain.build("srmbm", size=size, seed=seed, overrides={f"render.{k}": v for k, v in render.items()})._land


def on_screen(camera, points, aspect=16 / 9):
    """From -1 to 1 across and up the picture."""
    ahead = np.subtract(camera.target, camera.position)
    ahead /= np.linalg.norm(ahead)
    right = np.cross(ahead, (0, 0, 1)) / np.hypot(*ahead[:2])
    offsets = points - np.array(camera.position)
    reach = offsets @ ahead * np.tan(np.radians(camera.field_of_view / 2))
    return offsets @ right / (reach * aspect), offsets @ np.cross(right, ahead) / reach


def level(size=257, **render):
    changes = {"grid.extent": 1024, "step.1.elevation": [20, 160], "step.1.wavelength": 500}
    return terrain.build("srmbm", size=size, overrides=changes | {f"render.{k}": v for k, v in render.items()})


def true_height(land, east, north):
    """At a place on the lattice of quarter metres."""
    return land.heights(Window(land.grid.resized(4097), round(4096 - 4 * north), round(4 * east), 1, 1))[0, 0]
