"""The viewer in a real window, on an X server of the test's own, worked by mouse and keyboard."""

import math
import os
import re
import shutil
import subprocess
import sys
import time
import tomllib

import numpy as np
import pytest
import shapely
import tomlkit
from PIL import Image, ImageGrab

import terrain
from terrain._viewer import toolbar
from terrain._viewer.outputs import EXPORTS
from terrain._viewer.widgets.cards import ALARM, BESIDE, MARGIN, Button, Buttons
from terrain._viewer.widgets.panels import READY, ROW, Inspector, StepList

needs_x = pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")

SCALE = 0.75
WINDOW = 640 / SCALE, 400 / SCALE
PATIENCE = 240
SCENE = """# My valley
seed = 4  # a good one

[grid]
size = 129

[[step]]
kind = "srmbm"
hurst = [0.6, 0.95]  # peaks, valleys

[[step]]
kind = "erode"
resolution = 65

[render]
view = "block"
resolution = "640x400"
"""


@pytest.fixture
def x_server():
    servers = []

    def start(*options):
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "640x400x24", "-nolisten", "tcp", "-noreset", *options]
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        return f":{int(servers[-1].stdout.readline())}"

    yield start
    for server in servers:
        server.terminate()
        server.communicate()


class User:
    def __init__(self, display, folder):
        self.display, self.folder, self.environment = display, folder, {**os.environ, "DISPLAY": display}
        command = [sys.executable, "-m", "terrain", "view", "valley.toml"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.viewer = subprocess.Popen(command, cwd=folder, env=self.environment, **pipes)

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)

    def drag(self, start, end):
        self.do("mousemove", *map(round, start), "mousedown", 1, "mousemove", *map(round, end), "mouseup", 1)

    def slide(self, row, share):
        y = SCALE * (MARGIN + StepList.HEADER + 2 * ROW + 13 + Inspector.HEADER + ROW * (row + 0.5))
        self.drag((SCALE * Inspector.across(0.9), y), (SCALE * Inspector.across(share), y))

    def click(self, *points):
        for point in points:
            self.do("mousemove", *map(round, point), "click", 1)

    def push(self, label, choice=None):
        bar = Buttons(toolbar.buttons(set(), (0, 0), False), MARGIN, WINDOW[0] - BESIDE - MARGIN)
        menu = Buttons(tuple(map(Button, EXPORTS)), bar.box(WINDOW).bottom + 6, 520)
        places = {button.label: box.middle for card in (bar, menu) for button, box in card.places(WINDOW).items()}
        self.click(*(np.multiply(places[name], SCALE) for name in (label, choice) if name))

    def look(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display), int)

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert self.viewer.poll() is None, self.viewer.stderr.read()
            assert time.monotonic() < deadline
            time.sleep(0.2)

    def wait_for_lamp(self, colour):
        x, y = (int(SCALE * (MARGIN + place)) for place in StepList.LAMP)
        self.wait(lambda: np.abs(self.look()[y, x] - list(bytes.fromhex(colour[1:]))).max() < 8)

    def wait_for_full_detail(self):
        self.wait_for_lamp(READY)

    def saved(self, holds):
        self.do("key", "ctrl+s")
        self.wait(lambda: holds(tomllib.loads((self.folder / "valley.toml").read_text())))
        return tomllib.loads((self.folder / "valley.toml").read_text())

    def save(self, key, name):
        self.do("key", key)
        self.wait((self.folder / name).exists)
        return self.folder / name


@pytest.fixture
def open_window(x_server, tmp_path):
    users = []

    def start(text):
        (tmp_path / "valley.toml").write_text(text)
        users.append(User(x_server(), tmp_path))
        users[-1].wait_for_full_detail()
        return users[-1]

    yield start
    for user in users:
        user.viewer.kill()
        user.viewer.communicate()


def small_level(text):
    scene = tomlkit.parse(text)
    scene["grid"].update(size=129, extent=800)
    model, erosion, _, rivers = scene["step"]
    model.update(wavelength=400, elevation=[10, 45])
    erosion.update(valley_spacing=90, lakes=0, resolution=129)
    rivers.update(resolution=129)
    scene["export"]["files"] = ["height.npy", "roads.geojson"]
    scene["render"] = {"camera": [300, -200, 1400], "look_at": [300, 420, 20], "resolution": "640x400"}
    return tomlkit.dumps(scene)


@needs_x
def test_laying_out_a_level_walking_it_saving_and_exporting(run, open_window, tmp_path):
    file = tmp_path / "valley.toml"
    assert run("new", file).status == 0
    text = small_level(file.read_text())
    user = open_window(text)

    user.push("Mountain")
    user.click((480, 130))
    user.do("key", "Return", "key", "2")
    user.click((290, 130))
    user.do("key", "3")
    user.click((305, 160), (400, 230), (530, 290))
    user.do("key", "Return", "key", "4")
    user.click((290, 260))
    user.do("key", "5")
    user.click((290, 262), (420, 335))
    user.do("key", "Return")

    file.write_text(text.replace("talus", "tallus"))
    user.wait_for_lamp(ALARM)
    file.write_text(text := text.replace("talus = 35", "talus = 33") + "# Written meanwhile\n")
    user.wait_for_full_detail()
    steps = user.saved(lambda scene: len(scene["step"]) == 9)["step"]
    kinds = ["srmbm", "mountain", "lake", "valley", "erode", "detail", "rivers", "flatten", "road"]
    assert [step["kind"] for step in steps] == kinds
    assert steps[4]["talus"] == 33
    assert re.findall("#.*", file.read_text()) == re.findall("#.*", text)

    from_the_air = user.look()
    user.do("mousemove", 290, 262, "key", "g")
    eye = None
    while eye is None or math.dist(eye, steps[8]["path"][0]) < 8:
        user.do("keydown", "shift", "key", "--repeat", 30, "space", "keyup", "shift", "key", "k")
        eye = user.saved(lambda scene, last=eye: scene["render"].get("eye") != last)["render"]["eye"]
    user.wait_for_full_detail()
    assert np.abs(user.look() - from_the_air)[100:300, 250:].mean() > 10
    user.push("Export", "scene's files")
    user.wait((tmp_path / "valley" / "roads.geojson").exists)
    user.wait_for_full_detail()
    user.do("key", "q")
    user.viewer.communicate(timeout=PATIENCE)
    assert user.viewer.returncode == 0

    assert run("build", file, "--dir", "built").status == 0
    for name in ("height.npy", "roads.geojson"):
        assert (tmp_path / "valley" / name).read_bytes() == (tmp_path / "built" / name).read_bytes()
    road = shapely.from_geojson((tmp_path / "built" / "roads.geojson").read_text()).geoms[0]
    assert road.distance(shapely.Point(eye)) < 0.5
    assert road.project(shapely.Point(eye)) > 5
    heights = np.load(tmp_path / "built" / "height.npy")
    row, column = np.unravel_index(heights.argmax(), heights.shape)
    assert [column * 6.25, 800 - row * 6.25] == pytest.approx(steps[1]["path"][0], abs=15)


@needs_x
def test_exploring_adjusting_cutting_and_saving_copies(open_window, tmp_path):
    user = open_window(SCENE)
    user.do("mousemove", 320, 200)
    first = tomllib.loads(user.save("s", "valley-1.toml").read_text())
    before = np.asarray(Image.open(user.save("p", "valley-1.png")), int)
    assert before.shape == (400, 640, 3)
    assert before[150:260, 240:400].std() > 10

    user.drag((320, 100), (380, 140))
    user.do("key", "n")
    for row, share in enumerate([0.6, 0.5, 0.3, 0.25, 0.5]):
        user.slide(row, share)
    text = user.save("s", "valley-2.toml").read_text()
    second = tomllib.loads(text)
    assert second["seed"] == 5
    assert second["step"][0]["hurst"] == pytest.approx([0.5, 0.85], abs=0.011)
    assert second["step"][1]["strength"] == pytest.approx(2, abs=0.05)
    assert 0 < second["water"]["level"] < 2400
    assert [second["render"][f"sun_{key}"] for key in ("azimuth", "elevation")] == pytest.approx([90, 45], abs=3)
    assert second["render"]["camera"][2] > first["render"]["camera"][2]
    assert all(comment in text for comment in ("# My valley", "# a good one", "# peaks, valleys"))
    after = np.asarray(Image.open(user.save("p", "valley-2.png")), int)
    assert np.abs(after - before)[150:260, 240:400].mean() > 10

    def cut(number):
        user.wait_for_full_detail()
        table = np.loadtxt(user.save("e", f"valley-section-{number}.csv"), delimiter=",", skiprows=1)
        expected = terrain.build(tmp_path / "valley-2.toml").section(table[[0, -1], 1:3]).elevation
        assert table[:, 3] == pytest.approx(expected, abs=0.01)
        return table[[0, -1], 1:3]

    user.do("keydown", "shift")
    user.drag((260, 200), (400, 190))
    user.do("keyup", "shift")
    user.wait(lambda: (user.look()[310:370, 270:600] == (0xFF, 0xB5, 0x47)).all(axis=-1).any())
    drawn = cut(1)
    user.drag((400, 190), (350, 230))
    dragged = cut(2)
    assert np.array_equal(drawn[0], dragged[0])
    assert np.hypot(*(drawn[1] - dragged[1])) > 1000

    user.do("search", "--name", "^Terrain:", "windowsize", 30, 20, "mousemove", 5, 5)
    assert Image.open(user.save("p", "valley-3.png")).size == (30, 20)

    user.do("key", "q")
    out, err = user.viewer.communicate(timeout=PATIENCE)
    assert user.viewer.returncode == 0
    assert "Saved valley-2.toml" in out
    assert all(line.endswith("...") for line in err.splitlines())
    assert (tmp_path / "valley.toml").read_text() == SCENE


@needs_x
def test_a_display_without_opengl_points_to_render(run, x_server, monkeypatch):
    monkeypatch.setenv("DISPLAY", x_server("-extension", "GLX"))
    outcome = run("view", "srmbm")
    assert outcome.status == 1
    assert outcome.err.startswith("error: cannot open a window with OpenGL")
    assert "terrain render" in outcome.err


@pytest.mark.skipif(sys.platform in ("win32", "darwin"), reason="these have no DISPLAY")
def test_no_display_points_to_render(run, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    outcome = run("view", "alps")
    assert outcome.status == 1
    assert outcome.err.startswith("error: there is no display")
    assert "terrain render" in outcome.err
