import os
import signal
import sys
import threading
from concurrent.futures import BrokenExecutor

import pytest

from splicesite.support import parallel
from splicesite.support.parallel import forked, ordered_map

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")


@pytest.fixture
def alone(monkeypatch):
    """Earlier tests and the test runner leave idle threads, which would rule out forking."""
    monkeypatch.setattr(parallel.threading, "active_count", lambda: 1)


def test_workers_answer_in_order_and_are_gone_afterwards(alone):
    with forked(lambda item: (bytes(item) * 10**5, os.getpid()), 2) as work:
        results, workers = zip(*ordered_map(work, range(20), 2), strict=True)
    assert [len(result) // 10**5 for result in results] == list(range(20))
    assert len(set(workers) - {os.getpid()}) == 2
    assert not any(os.path.exists(f"/proc/{worker}") for worker in workers)


def test_an_error_in_a_worker_reaches_the_caller(alone):
    with forked(lambda item: 1 / item, 2) as work, pytest.raises(ZeroDivisionError):
        list(ordered_map(work, [1, 0, 2], 2))


def test_a_killed_worker_is_an_error(alone):
    parent = os.getpid()

    def die(item):
        assert os.getpid() != parent
        os.kill(os.getpid(), signal.SIGKILL)

    with forked(die, 2) as work, pytest.raises(BrokenExecutor):
        list(ordered_map(work, range(9), 2))


def test_nothing_is_forked_beside_another_thread():
    finished = threading.Event()
    threading.Thread(target=finished.wait).start()
    with forked(lambda item: os.getpid(), 2) as work:
        finished.set()
        assert work(0) == os.getpid()
