import gc
from itertools import count

import pytest

from peakshed.hydro.pipeline import abreast as module
from peakshed.hydro.pipeline.abreast import abreast
from peakshed.hydro.pipeline.garbage import seldom_collected
from peakshed.hydro.terms.errors import CancelledError


class Row(int):
    def failed(self, error):
        return f"{self} failed: {error}"


def jobs(rows, log, faults=None):
    def job(row):
        for stage in "ab":
            if stage == "b" and row in (faults or {}):
                raise faults[row]
            log.append(f"{stage}{row}")
            yield
        yield row

    return ((Row(row), job(row)) for row in range(rows))


@pytest.mark.parametrize(
    ("seconds", "order"), [(0, "a0 b0 a1 a2 b1 b2 a3 a4 a5 b3 b4 b5"), (1, "a0 b0 a1 b1 a2 b2 a3 b3 a4 b4 a5 b5")]
)
def test_quick_jobs_share_each_stage_and_slow_ones_go_alone(monkeypatch, seconds, order):
    monkeypatch.setattr(module, "perf_counter", count(step=seconds).__next__)
    log = []
    assert list(abreast(jobs(6, log))) == [0, 1, 2, 3, 4, 5]
    assert log == order.split()


def test_a_job_that_goes_wrong_spares_its_team():
    assert set(abreast(jobs(7, [], {4: ValueError("no")}))) == {0, 1, 2, 3, "4 failed: no", 5, 6}


def test_cancelling_stops_every_job():
    with pytest.raises(CancelledError):
        list(abreast(jobs(7, [], {4: CancelledError()})))


def test_the_collector_is_put_back_when_two_runs_end_out_of_order():
    before, first, second = gc.get_threshold(), seldom_collected(), seldom_collected()
    first.__enter__()
    second.__enter__()
    assert gc.get_threshold()[0] > before[0]
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert gc.get_threshold() == before
