"""From saving a scene in an editor to its preview in the window, on software OpenGL at 1280 x 720. Needs Xvfb."""

import multiprocessing
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from terrain._viewer.viewer import Viewer
from timing import report

from terrain._scene.files.template import write_new_scene
from terrain._scene.sources import open_scene
from terrain._viewer.editing.document import Document

# What is edited, a line of that step, the lines to put before it in turn, and the seconds allowed.
EDITS = (
    ("the first step", 'kind = "srmbm"', [f"seed = {seed}" for seed in (1, 2, 3)], 1.5),
    ("coast, the step after erosion", 'kind = "coast"', [f"beaches = {amount}" for amount in (0.8, 1.2, 1.4)], 0.7),
    ("rivers", 'kind = "rivers"', [f"meanders = {amount}" for amount in (0.8, 1.2, 1.4)], 0.7),
    ("the site", 'kind = "flatten"', [f"slope = {degrees}" for degrees in (20, 28, 30)], 0.7),
)


def run_until(viewer: Viewer, done: Callable[[], bool]) -> tuple[float, float]:
    """Seconds on the clock, and of all the processors."""
    start = time.perf_counter(), time.process_time()
    while not done():
        viewer.step()
        if error := viewer.actions.document.error or viewer.actions.updater.error:
            raise SystemExit(error)
        time.sleep(0 if done() else 1 / 60)
    return time.perf_counter() - start[0], time.process_time() - start[1]


def main(file: Path) -> None:
    from terrain._viewer.screen import Screen

    write_new_scene(file, "valley")
    viewer = Viewer(Document(open_scene(file)), Screen("Terrain", (1280, 720)), file.parent, in_software=True)
    updater = viewer.actions.updater

    def settle() -> None:
        viewer.step()
        run_until(viewer, lambda: updater.built.final and not updater.activity)

    try:
        viewer.start()
        settle()
        for what, anchor, lines, most in EDITS:
            head, _, tail = file.read_text().partition(anchor)
            times = []
            for line in lines:
                before = updater.built
                file.write_text(f"{head}{line}\n{anchor}{tail}")
                times.append(run_until(viewer, lambda before=before: updater.built is not before))
                settle()
            clock, processors = map(statistics.median, zip(*times, strict=True))
            figure = f"{clock:.2f} s ({processors:.2f} core-seconds)"
            report(f"valley: save to preview, {what}", figure, f"at most {most} s", clock <= most)
    finally:
        viewer.close()


if __name__ == "__main__":
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp", "-noreset"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    try:
        os.environ |= {"DISPLAY": f":{int(server.stdout.readline())}", "LIBGL_ALWAYS_SOFTWARE": "1"}
        with tempfile.TemporaryDirectory() as name:
            # VTK holds its display until its process ends, which must be before the server does.
            window = multiprocessing.get_context("spawn").Process(target=main, args=(Path(name, "valley.toml"),))
            window.start()
            window.join()
    finally:
        server.terminate()
    raise SystemExit(window.exitcode)
