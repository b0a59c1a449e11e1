import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path, PureWindowsPath

import llvmlite.binding
import numpy as np
import psutil
import pytest

import terrain
from terrain._export.distributed.serialisation import PortablePickle
from terrain._export.rounding import arithmetic
from terrain._export.workers import Workers
from terrain._scene.scene import Scene

dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")

ALPS = "alps", "--size", "403x301", "--set", "step.2.resolution=129"


@pytest.fixture(scope="module")
def cluster():
    options = {"n_workers": 2, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as running:
        yield running


def contents(folder):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir() if not file.name.startswith(".")}


@pytest.mark.parametrize("tiles", [(), ("--tiles", "3x2")])
def test_a_cluster_writes_the_same_bytes(run, cluster, tiles):
    build = "build", *ALPS, "-o", "h.png", "-o", "flow.npy", "--map", "slope", *tiles
    run(*build, "--dir", "here")
    assert run(*build, "--dir", "there", "--scheduler", cluster.scheduler_address).status == 0
    assert contents("there") == contents("here")


def test_a_worker_killed_mid_build_changes_nothing(run, cluster):
    build = "build", *ALPS, "-o", "h.npy", "--tiles", "8x8"
    run(*build, "--dir", "here")
    victim, done_at_death = psutil.Process(next(iter(cluster.workers.values())).pid), []

    def kill():
        while (done := len(list(Path("there").glob("*.npy")))) < 10:
            time.sleep(0.005)
        victim.kill()
        done_at_death.append(done)

    threading.Thread(target=kill, daemon=True).start()
    # If the victim held a result, the scheduler would try for 30 s to fetch it.
    with dask.config.set({"distributed.comm.timeouts.connect": "5s"}):
        assert run(*build, "--dir", "there", "--scheduler", cluster.scheduler_address).status == 0
    assert done_at_death[0] < 64
    assert contents("there") == contents("here")


def test_scheduler_local_starts_its_own_cluster(run):
    assert run("build", "srmbm", "--size", 65, "-o", "h.npy", "--scheduler", "local", "--threads", 1).status == 0
    np.testing.assert_array_equal(np.load("h.npy"), terrain.build("srmbm", size=65).heights)


def test_an_unreachable_scheduler(run):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        outcome = run("build", "srmbm", "-o", "h.npy", "--scheduler", address)
    assert outcome.status == 2
    assert f"no Dask scheduler answers at {address}" in outcome.err


def test_the_lazy_array_runs_whole_map_steps_once_and_only_when_computed(monkeypatch):
    expected = terrain.build("srmbm", size=(130, 90)).heights
    calls, surface = [], Scene.surface
    monkeypatch.setattr(Scene, "surface", lambda scene: calls.append(1) or surface(scene))
    lazy = terrain.build("srmbm", size=(130, 90)).to_dask(chunks=37)
    assert (lazy.shape, lazy.numblocks, lazy.dtype, calls) == ((90, 130), (3, 4), np.float32, [])
    np.testing.assert_array_equal(lazy.compute(scheduler="threads"), expected)
    assert calls == [1]


def test_the_lazy_array_on_a_cluster(cluster):
    land = terrain.build("srmbm", size=130).window(1000, 0, 20000, 9000)
    with distributed.Client(cluster, set_as_default=False) as client:
        np.testing.assert_array_equal(client.compute(land.to_dask(chunks=50)).result(), land.heights)


def rounding(kind):
    """A function that makes a process claim another processor, or with None its own."""

    def claim():
        from terrain._export import rounding
        from terrain._export.distributed import cluster

        cluster.arithmetic = (lambda: kind) if kind else rounding.arithmetic

    return claim


def test_a_processor_without_fused_multiply_add_is_told_apart(tmp_path):
    if "+fma" not in llvmlite.binding.get_host_cpu_features().flatten().split(","):
        pytest.skip("needs an x86 processor with FMA")
    script = "from terrain._export.rounding import arithmetic; print(arithmetic())"
    older = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", script], env=older, text=True).strip() != arithmetic()


def test_a_worker_that_rounds_differently_gets_no_work(run, cluster):
    build = "build", "srmbm", "--size", 65, "-o", "h.npy", "--tiles", "4x4"
    run(*build, "--dir", "here")
    with distributed.Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        odd = list(client.nthreads())[:1]
        client.run(rounding("other"), workers=odd)
        outcome = run(*build, "--dir", "there", "--scheduler", cluster.scheduler_address)
        client.run(rounding(None))
    assert (outcome.status, "1 of 2 workers are left idle" in outcome.err) == (0, True)
    assert contents("there") == contents("here")


def test_a_client_that_rounds_differently_writes_no_tile_of_its_own(run, cluster, monkeypatch):
    build = "build", "srmbm", "--size", 65, "-o", "h.npy", "--tiles", "2x2"
    run(*build)
    with distributed.Client(cluster, set_as_default=False) as client:
        client.run(rounding("other"))
        monkeypatch.setattr(Workers, "_write_here", None)
        outcome = run(*build, "--scheduler", cluster.scheduler_address)
        client.run(rounding(None))
    assert (outcome.status, "already there" in outcome.out) == (0, False)


def test_paths_of_any_system_arrive():
    sent = pickle.dumps(PortablePickle([PureWindowsPath(r"maps\a.png"), Path("maps/b.png")]))
    assert b"WindowsPath" not in sent and b"PosixPath" not in sent
    assert pickle.loads(sent).contents == [Path("maps/a.png"), Path("maps/b.png")]


def test_another_python_is_refused(run, cluster, monkeypatch):
    ask = distributed.Client.get_versions

    def older(client):
        versions = ask(client)
        next(iter(versions["workers"].values()))["host"]["python"] = "3.9.1.final.0"
        return versions

    monkeypatch.setattr(distributed.Client, "get_versions", older)
    outcome = run("build", "srmbm", "-o", "h.npy", "--scheduler", cluster.scheduler_address)
    assert (outcome.status, "runs Python 3.9 and this is" in outcome.err) == (2, True)


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
def test_ctrl_c_stops_a_local_cluster_in_one_line(tmp_path):
    build = "build srmbm --size 2049 --tiles 64x64 -o h.npy --scheduler local --threads 1"
    command = [sys.executable, "-m", "terrain", *build.split()]
    # A test run that was started in the background ignores the signal, and would hand that on.
    options = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, **options) as process:
        while process.poll() is None and len(list(tmp_path.glob("*.npy"))) < 3:
            time.sleep(0.02)
        children = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT)
        lines = process.communicate(timeout=120)[1].splitlines()
    assert [line for line in lines if not line.endswith("...")] == ["error: interrupted"]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, timeout=2)[1])


def test_a_missing_dask_is_refused_before_the_scene_is_opened(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = run("build", "absent.toml", "--target", "gis", "--scheduler", "local")
    assert outcome.status == 2 and 'pip install "dask[array,distributed]"' in outcome.err
