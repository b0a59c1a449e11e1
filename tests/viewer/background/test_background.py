import threading
import time

import pytest

from terrain._core.progress import Task
from terrain._landforms.water.standing import with_water
from terrain._scene.entry import Entry
from terrain._scene.sources import open_scene
from terrain._viewer.background.stage_cache import StageCache
from terrain._viewer.background.worker import BackgroundJob, BackgroundWorker, WorkerThread

STEPS = [
    {"kind": "fbm"},
    {"kind": "erode", "resolution": 33},
    {"kind": "terraces"},
    {"kind": "flatten", "centre": [5000, 5000]},
]


def next_result(worker):
    deadline = time.monotonic() + 60
    while (result := worker.poll()) is None:
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return result


def test_a_stale_full_build_is_abandoned_for_the_next_preview():
    started, thread = threading.Event(), WorkerThread(1)

    def build(scene, final):
        assert threading.current_thread() is not threading.main_thread()
        while final and scene == "old":
            started.set()
            Task("Eroding").advance()
            time.sleep(0.001)
        return scene, final

    builder = BackgroundWorker(build, thread)
    builder.request("old")
    assert next_result(builder) == ("old", False)
    assert started.wait(60)
    builder.request("new")
    assert (next_result(builder), next_result(builder)) == (("new", False), ("new", True))
    thread.close()


def test_a_failure_is_handed_over_and_the_builder_goes_on():
    builder = BackgroundWorker(lambda scene, final: 1 / scene, thread := WorkerThread(1))
    builder.request(0)
    assert isinstance(next_result(builder), ZeroDivisionError)
    builder.request(4)
    assert next_result(builder) == pytest.approx(0.25)
    thread.close()


def test_a_new_job_stops_the_one_under_way():
    started, job = threading.Event(), BackgroundJob()

    def endless():
        with Task("Eroding") as task:
            while True:
                started.set()
                task.advance()
                time.sleep(0.001)

    job.start(endless)
    assert started.wait(60)
    job.start(lambda: "next")
    assert next_result(job) == "next"
    job.close()


@pytest.fixture
def applied(monkeypatch):
    kinds, apply = [], Entry.apply
    monkeypatch.setattr(Entry, "apply", lambda entry, *given: kinds.append(entry.kind) or apply(entry, *given))
    return kinds


@pytest.mark.parametrize("compute", [StageCache.stages, StageCache.draft])
def test_a_change_is_computed_from_its_step_on(applied, compute):
    cache, scene = StageCache(), open_scene({"step": STEPS})
    cache.stages(scene)
    applied.clear()
    compute(cache, scene.changed({"step.4.centre": [6000, 5000]}))
    compute(cache, scene.changed({"render.palette": "desert"}))
    compute(cache, scene.changed({"step.3.count": 3}), 3)
    assert applied == ["flatten", "terraces"]


def test_a_worlds_preview_is_its_true_land(applied):
    cache, scene = StageCache(), open_scene("world", overrides={"step.erode.resolution": 33})
    assert cache.draft(scene, 2) == cache.stages(scene, 2)
    assert applied == ["tectonics", "erode"]


def test_what_is_kept_is_bounded_and_holds_the_first_steps(applied):
    cache, scene = StageCache(), open_scene({"step": STEPS[:3]})
    for count in range(1, 30):
        cache.stages(scene.changed({"step.3.count": count}))
    assert len(cache) == 2 + 2
    assert applied.count("erode") == 1


@pytest.mark.filterwarnings("error")
def test_a_preview_of_strokes_over_the_rivers_keeps_their_water_and_does_not_warn():
    strokes = [{"path": [[0, 500], [1000, 500]], "width": 3000, "amount": 5}]
    steps = [{"kind": "fbm"}, {"kind": "rivers", "resolution": 65}, {"kind": "sculpt", "strokes": strokes}]
    scene = open_scene({"format": 2, "grid": {"size": 33, "extent": 1000}, "step": steps})
    _, rivers, sculpted = StageCache().draft(scene)
    assert with_water(sculpted, scene.grid, None).waters is with_water(rivers, scene.grid, None).waters
