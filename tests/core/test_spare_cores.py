import subprocess
import sys
import threading

import numpy as np
import pytest

from terrain import InputError
from terrain._core.parallel import Sideline, both, using_threads


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_job_is_done_once_however_often_it_is_asked_for(threads):
    done = []
    with using_threads(threads), Sideline() as aside:
        results = [aside.start(lambda n: done.append(n) or n * n, n) for n in range(20)]
        assert [result() for result in results[::-1] * 2] == [n * n for n in range(19, -1, -1)] * 2
    assert sorted(done) == list(range(20))


def test_the_caller_does_not_wait_behind_a_busy_thread():
    freed = threading.Event()
    with using_threads(2), Sideline() as aside:
        slow, quick = aside.start(freed.wait, 60), aside.start(threading.current_thread)
        assert quick() is threading.current_thread()
        freed.set()
        assert slow()


def test_a_job_has_the_callers_error_settings_and_raises_in_the_caller():
    begun = threading.Event()

    def refuse():
        begun.set()
        raise InputError(np.geterr()["over"])

    with using_threads(2), np.errstate(over="ignore"), pytest.raises(InputError, match="ignore"):
        both(lambda: begun.wait(60), refuse)


def test_idle_time_loads_expected_modules_and_cached_kernels_but_compiles_nothing(tmp_path):
    (tmp_path / "later.py").write_text(
        "from terrain._core.jit import kernel\n"
        "@kernel\ndef used(x):\n    return x + 1\n"
        "@kernel\ndef unused(x):\n    return x - 1\n"
    )
    idle = """
import sys, threading
from terrain._core.parallel import using_threads
from terrain._core.preloading import expect, preloading
expect("later")
with using_threads(2), preloading():
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join()
later = sys.modules["later"]
print(len(later.used.signatures), len(later.unused.signatures), later.used(2))
"""
    runs = [subprocess.check_output([sys.executable, "-c", idle], cwd=tmp_path, text=True) for _ in range(2)]
    assert [run.split() for run in runs] == [["0", "0", "3"], ["1", "0", "3"]]
