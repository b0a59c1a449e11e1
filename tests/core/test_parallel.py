import threading

import pytest

from terrain._core.parallel import meanwhile, thread_count, using_threads


def test_work_goes_on_while_its_caller_does():
    go = threading.Event()
    with using_threads(2):
        result = meanwhile(lambda seconds: (go.wait(seconds), thread_count()), 30)
    go.set()
    assert result() == (True, 1)


def test_with_one_thread_no_other_is_used():
    with using_threads(1):
        assert meanwhile(threading.get_ident)() == threading.get_ident()


def test_a_failure_reaches_the_caller():
    with using_threads(2), pytest.raises(ZeroDivisionError):
        meanwhile(divmod, 1, 0)()
