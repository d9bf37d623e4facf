"""Work that is shared among threads."""

from collections import deque
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from peakshed.hydro.terrain import cores


@pytest.fixture
def helper(monkeypatch):
    monkeypatch.setattr(cores, "core_count", lambda: 2)
    with ThreadPoolExecutor(2) as pool:
        yield pool


def test_each_item_is_done_once(helper):
    found = cores.shared(helper, lambda n: n * n, deque(range(1, 2001)), [-1, -2])
    assert sorted(found) == [-2, -1, *(n * n for n in range(1, 2001))]


def test_a_helper_s_fault_reaches_the_caller(helper):
    begun = Event()

    def work(n):
        begun.set()
        return 1 / n

    with pytest.raises(ZeroDivisionError):
        list(cores.shared(helper, work, deque([0, 1, 2]), (begun.wait(60) for _ in range(1))))


def test_the_helpers_stop_when_the_caller_does(helper):
    begun, closed, done = Event(), Event(), []

    def work(n):
        begun.set()
        done.append(closed.wait(60) and n)

    found = cores.shared(helper, work, deque([1, 2, 3]), (begun.wait(60) for _ in range(1)))
    next(found)
    found.close()
    closed.set()
    helper.shutdown()
    assert done == [1]
