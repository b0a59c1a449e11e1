"""The viewer in a real window, on an X server of the test's own, worked by mouse and keyboard."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
import tomllib

import numpy as np
import psutil
import pytest
from PIL import Image, ImageGrab

import terrain
from terrain._viewer.editing.recovery import records_folder
from terrain._viewer.widgets.theme import ALARM, READY

needs_x = pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")

MIDDLE = 280, 270
PATIENCE = 240
SCENE = """# My valley
seed = 4  # a good one

[grid]
size = 129

[[step]]
kind = "srmbm"
elevation = [0, 2400]
hurst = [0.6, 0.95]  # peaks, valleys

[[step]]
kind = "erode"
resolution = 65

[render]
view = "block"
resolution = "640x480"
"""


@pytest.fixture
def x_server():
    servers = []

    def start(*options):
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "640x480x24", "-nolisten", "tcp", "-noreset", *options]
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        return f":{int(servers[-1].stdout.readline())}"

    yield start
    for server in servers:
        server.terminate()
        server.communicate()


class User:
    def __init__(self, display, folder, *arguments):
        self.display, self.folder = display, folder
        self.environment = {**os.environ, "DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
        command = [sys.executable, "-m", "terrain", "view", *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        self.viewer = subprocess.Popen(command, cwd=folder, env=self.environment, **pipes)

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)

    def drag(self, start, end):
        self.do("mousemove", *start, "mousedown", 1, "mousemove", *end, "mouseup", 1)

    def look(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display), int)

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert self.viewer.poll() is None, self.viewer.stderr.read()
            assert time.monotonic() < deadline
            time.sleep(0.2)

    def wait_for_lamp(self, colour):
        self.wait(lambda: (np.abs(self.look()[-25:, -25:] - list(bytes.fromhex(colour[1:]))).max(axis=-1) < 8).any())

    def save(self, key, name):
        self.do("key", key)
        self.wait((self.folder / name).exists)
        return self.folder / name

    def leave(self):
        out, err = self.viewer.communicate(timeout=PATIENCE)
        assert "Traceback" not in err
        return self.viewer.returncode, out


@pytest.fixture
def open_window(x_server, tmp_path):
    users, display = [], x_server()
    (tmp_path / "valley.toml").write_text(SCENE)

    def start(*arguments):
        users.append(User(display, tmp_path, *arguments))
        return users[-1]

    yield start
    for user in users:
        user.viewer.kill()
        user.viewer.communicate()


@needs_x
def test_looking_editing_beside_the_file_saving_and_exporting(run, open_window, tmp_path):
    user, file = open_window("valley.toml"), tmp_path / "valley.toml"
    user.wait_for_lamp(READY)
    user.do("mousemove", *MIDDLE)
    first = tomllib.loads(user.save("s", "valley-1.toml").read_text())
    before = np.asarray(Image.open(user.save("p", "valley-1.png")), int)
    assert before[100:-100, 100:-100].std() > 10
    assert user.look()[240:300, 240:300].std() > 10

    user.drag((270, 150), (330, 190))
    user.do("key", "n", "key", "2", "mousemove", *MIDDLE, "click", 1)
    file.write_text(SCENE.replace("resolution = 65", "resolutoin = 65"))
    user.wait_for_lamp(ALARM)
    file.write_text(text := SCENE.replace("= 65", "= 33") + '\n[export]\nfiles = ["height.npy"]  # Written meanwhile\n')
    user.wait_for_lamp(READY)
    user.do("key", "k", "key", "ctrl+s")
    user.wait(lambda: "lake" in file.read_text())
    saved = tomllib.loads(file.read_text())
    assert [step["kind"] for step in saved["step"]] == ["srmbm", "lake", "erode"]
    assert (saved["seed"], saved["step"][2]["resolution"]) == (5, 33)
    assert saved["render"]["camera"][2] > first["render"]["camera"][2]
    assert re.findall("#.*", file.read_text()) == re.findall("#.*", text)
    after = np.asarray(Image.open(user.save("p", "valley-2.png")), int)
    assert np.abs(after - before)[100:-100, 100:-100].mean() > 10

    exported = user.save("ctrl+e", "valley/height.npy")
    user.wait_for_lamp(READY)
    user.do("key", "q")
    status, out = user.leave()
    assert (status, out.splitlines()[0]) == (0, "Saved valley-1.toml")
    assert np.array_equal(np.load(exported), terrain.build(file).heights)


@needs_x
def test_edits_survive_a_kill_and_an_interrupt_saves_them_as_a_copy(open_window, tmp_path):
    user = open_window("valley.toml")
    user.wait_for_lamp(READY)
    user.do("mousemove", *MIDDLE, "key", "2", "click", 1)
    user.wait(lambda: any(records_folder().glob("*.json")))
    (renderer,) = psutil.Process(user.viewer.pid).children()
    user.viewer.kill()
    deadline = time.monotonic() + PATIENCE
    while renderer.is_running() and renderer.status() != psutil.STATUS_ZOMBIE:
        assert time.monotonic() < deadline
        time.sleep(0.1)

    user = open_window()
    user.wait(lambda: user.look()[100:400].std() > 20)
    user.do("mousemove", 100, 110, "click", 1)
    user.wait_for_lamp(READY)
    user.viewer.send_signal(signal.SIGINT)
    assert user.leave() == (1, "Saved the unsaved edits as valley-1.toml\n")
    assert 'kind = "lake"' in (tmp_path / "valley-1.toml").read_text()
    assert (tmp_path / "valley.toml").read_text() == SCENE
    assert not any(records_folder().glob("*.json"))


@needs_x
@pytest.mark.skipif(sys.platform != "linux", reason="the loader's paths are Linux's")
def test_a_missing_library_or_opengl_says_what_to_install(run, x_server, monkeypatch, tmp_path):
    monkeypatch.setenv("DISPLAY", x_server("-extension", "GLX"))
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    with monkeypatch.context() as patch:
        (tmp_path / "libxcb-cursor.so.0").touch()
        patch.setenv("LD_LIBRARY_PATH", str(tmp_path))
        outcome = run("view", "srmbm")
    assert outcome.status == 1
    assert re.match("error: .* libxcb-cursor.so.0 .*apt install .*libxcb-cursor0", outcome.err)

    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkXOpenGLRenderWindow")
    outcome = run("view", "srmbm")
    assert outcome.status == 1
    assert outcome.err.startswith("error: cannot open a window with OpenGL")
    assert "terrain render" in outcome.err


def test_other_commands_never_import_qt():
    code = (
        "import sys, terrain._cli, terrain._api.landscape; terrain._cli.make_app(); sys.exit('PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.skipif(sys.platform in ("win32", "darwin"), reason="these have no DISPLAY")
def test_no_display_points_to_render(run, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    outcome = run("view", "alps")
    assert outcome.status == 1
    assert outcome.err.startswith("error: there is no display")
    assert "terrain render" in outcome.err
