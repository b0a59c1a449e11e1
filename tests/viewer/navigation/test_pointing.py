"""The geometry between the pointer, the camera and the ground."""

import numpy as np
import pytest
from shaped_land import shaped
from vtkmodules.vtkRenderingCore import vtkCamera

from terrain._core.raster import Raster
from terrain._viewer.navigation.orbit import Ground, Orbit
from terrain._viewer.navigation.view import View
from terrain._viewer.tools.section import SectionTool

WINDOW = (800, 500)
LAND = shaped(lambda x, y: np.maximum(200 - np.hypot(x - 500, y - 300), 0), (61, 101))
GROUND = Ground(Raster(LAND.heights(), "linear"), (1000, 600))
ORBIT = Orbit.between((300, -1200, 700), (500, 300, 0), 30)


def test_projection_is_vtks():
    camera = vtkCamera()
    camera.SetPosition(300, -1200, 700)
    camera.SetFocalPoint(500, 300, 0)
    camera.SetViewUp(0, 0, 1)
    x, y, _, w = camera.GetCompositeProjectionTransformMatrix(1.6, -1, 1).MultiplyDoublePoint((820, 90, 55, 1))
    assert ORBIT.project(np.array([(820, 90, 55)]), WINDOW)[0] == pytest.approx([400 * (1 + x / w), 250 * (1 - y / w)])


def test_the_pointer_finds_the_nearest_ground_and_misses_the_sky():
    points = GROUND.draped(np.array([(500.0, 200), (900, 50), (520, 520)]))
    hits = [GROUND.hit(ORBIT.eye, ORBIT.ray(place, WINDOW)) for place in ORBIT.project(points, WINDOW)]
    assert np.array(hits[:2]) == pytest.approx(points[:2, :2], abs=1)
    assert hits[2][1] < 300
    assert GROUND.hides(points, ORBIT.eye).tolist() == [False, False, True]
    assert GROUND.hit(ORBIT.eye, ORBIT.ray((400, 0), WINDOW)) is None


def test_the_camera_stays_out_of_the_ground():
    orbit = ORBIT.turned((0, -1000)).zoomed(100, GROUND).above(GROUND)
    assert orbit.eye[2] > GROUND.at(orbit.eye[None])[0] > 0


def test_panning_takes_the_land_along_with_the_pointer():
    moved = ORBIT.panned((20, -10), WINDOW, GROUND).project(np.array([ORBIT.target]), WINDOW)[0]
    assert moved == pytest.approx((420, 240), abs=1)


def test_a_line_dragged_to_the_edge_keeps_its_length():
    section_tool = SectionTool()
    section_tool.ends = np.array([(100.0, 50), (400, 100)])
    view = View(GROUND, ORBIT, WINDOW)
    assert not section_tool.grab((5, 5), view)
    assert section_tool.grab(view.seen(np.array([(250.0, 75)]))[0], view)
    section_tool.drag(np.array([1000.0, 0]), GROUND)
    assert section_tool.ends == pytest.approx(np.array([[700, 0], [1000, 50]]))


def test_a_section_goes_when_the_map_shrinks_from_under_it():
    section_tool = SectionTool()
    section_tool.ends = np.array([(100.0, 50), (1400, 100)])
    assert section_tool.profile(LAND, GROUND) is None
