"""The viewer on `valley`, with software OpenGL and a window of 1280 x 720: its delays and its memory. Needs Xvfb."""

import multiprocessing
import os
import statistics
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from timing import report

from terrain._scene.files.template import write_new_scene
from terrain._scene.sources import open_scene
from terrain._viewer.drawing.remote_stage import RemoteStage
from terrain._viewer.editing.document import Document
from terrain._viewer.widgets.application import Application
from terrain._viewer.widgets.window import EditorWindow

# What is edited, a line of that step, the lines to put before it in turn, and the seconds allowed.
EDITS = (
    ("the first step", 'kind = "srmbm"', [f"seed = {seed}" for seed in (1, 2, 3)], 1.5),
    ("the site", 'kind = "flatten"', [f"slope = {degrees}" for degrees in (20, 28, 30)], 0.7),
)
LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class User:
    def __init__(self, window: EditorWindow) -> None:
        self.window, self.session, self.memory = window, window.session, 0
        self._processes = [psutil.Process(), *psutil.Process().children()]

    def timed(self, act: Callable[[], object], done: Callable[[], object] = lambda: True) -> tuple[float, float]:
        """Seconds on the clock, and of the window's own thread, until the result is on the screen."""
        start = time.perf_counter(), time.thread_time()
        act()
        while self.window.tick() or not done():
            if self.session.errors:
                raise SystemExit(self.session.errors[0])
            self.memory = max(self.memory, sum(process.memory_info().rss for process in self._processes))
            # Unlike Qt's own wait, this lets the other threads run.
            time.sleep(1 / 60)
            QTest.qWait(0)
        self.window.viewport.repaint()
        return time.perf_counter() - start[0], time.thread_time() - start[1]

    def settle(self) -> None:
        self.timed(lambda: None, lambda: not self.session.activity and self.session.progressive.finished)

    def dabs(self, what: str) -> None:
        view, presses, releases = self.window.viewport, [], []
        for share in np.linspace(0.2, 0.8, 7):
            point = QPoint(round(share * view.width()), round(0.7 * view.height()))
            presses.append(self.timed(lambda point=point: QTest.mousePress(view, LEFT, PLAIN, point)))
            releases.append(self.timed(lambda point=point: QTest.mouseRelease(view, LEFT, PLAIN, point)))
        clock, own = np.max(presses, axis=0)
        report(
            f"valley: slowest of 7 dabs, {what}", f"{clock:.3f} s ({own:.3f} of work)", "at most 0.2 s", clock <= 0.2
        )
        print(f"  putting a stroke into the scene then takes {np.median(releases, axis=0)[1]:.3f} s of work")
        self.settle()

    def report_memory(self, when: str) -> None:
        """The libraries that both have loaded count once."""
        ours, its = ({part.path: part.rss for part in process.memory_maps()} for process in self._processes)
        shared = sum(min(ours[path], its[path]) for path in ours.keys() & its.keys() if path.startswith("/"))
        gibibytes = (self.memory - shared) / 2**30
        report(f"valley: most memory, {when}", f"{gibibytes:.2f} GiB", "under 1.5 GiB", gibibytes < 1.5)

    def edits(self, file: Path) -> None:
        for what, anchor, lines, most in EDITS:
            head, _, tail = file.read_text().partition(anchor)
            times, work = [], []
            for line in lines:
                shown, text = self.session.progressive.frame.built.land, f"{head}{line}\n{anchor}{tail}"
                save = lambda text=text: file.write_text(text)  # noqa: E731
                before = self.processor_seconds()
                times.append(
                    self.timed(save, lambda old=shown: self.session.progressive.frame.built.land is not old)[0]
                )
                work.append(self.processor_seconds() - before)
                self.settle()
            clock = statistics.median(times)
            took = f"{clock:.2f} s ({statistics.median(work):.2f} of work)"
            report(f"valley: save to preview, {what}", took, f"at most {most} s", clock <= most)

    def processor_seconds(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self._processes)

    def long_sitting(self) -> None:
        """A new land, a moved site and a new road in turn."""
        for number in range(1, 51):
            changes = {"seed": number}, {"step.flatten.slope": 20 + number % 10}, {"step.road.width": 4 + number % 4}
            self.session.document.change(changes[number % 3])
            self.settle()
            if number % 10 == 0:
                self.report_memory(f"after {number} more edits")


def many_strokes(count: int) -> list[dict]:
    random = np.random.default_rng(1)
    paths = random.uniform(200, 1800, (count, 1, 2)) + random.normal(0, 15, (count, 6, 2)).cumsum(axis=1)
    return [{"brush": "raise", "path": path, "width": 60, "amount": 0.5} for path in paths.round().tolist()]


def main(file: Path) -> None:
    warnings.simplefilter("ignore")
    write_new_scene(file, "valley")
    with RemoteStage() as stage:
        document = Document(open_scene(file, overrides={"render.resolution": "1280x720"}))
        user = User(Application(stage, file.parent, open_scene).open(document))
        user.settle()
        user.report_memory("once open")
        for tool in ("paint", "sculpt"):
            user.session.tools.choose(tool)
            user.settle()
            user.dabs(tool)
        document.change({"step.sculpt.strokes": many_strokes(2000)})
        user.settle()
        user.dabs("after 2000 strokes")
        print(f"  saving them takes {user.timed(user.session.save)[1]:.2f} s of work")
        user.report_memory("with brushes")
        user.session.tools.choose()
        user.settle()
        user.report_memory("then with trees")
        document.change({"step": document.scene.data["step"][:-1]})
        user.session.save()
        user.settle()
        user.edits(file)
        user.report_memory("after new lands too")
        user.long_sitting()
        user.window.shut()


if __name__ == "__main__":
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    try:
        os.environ |= {"DISPLAY": f":{int(server.stdout.readline())}", "LIBGL_ALWAYS_SOFTWARE": "1"}
        with tempfile.TemporaryDirectory() as name:
            os.environ["XDG_STATE_HOME"] = name
            # Qt holds its display until its process ends, which must be before the server does.
            window = multiprocessing.get_context("spawn").Process(target=main, args=(Path(name, "valley.toml"),))
            window.start()
            window.join()
    finally:
        server.terminate()
    raise SystemExit(window.exitcode)
