import threading
from concurrent.futures import Executor

import pytest

from o2pdb.pipeline.executors.threads import threads
from o2pdb.pipeline.progress import Progress


@pytest.fixture
def executor():
    with threads(2, Progress()) as executor:
        assert isinstance(executor, Executor)
        yield executor


def test_results_come_in_order_though_a_later_job_ends_first(executor):
    second_is_done = threading.Event()

    def work(number):
        if number == 0:
            assert second_is_done.wait(60)
        second_is_done.set()
        return number

    assert list(executor.map(work, range(9))) == list(range(9))


def test_work_is_taken_up_only_as_results_are_used(executor):
    work = iter(range(1000))
    assert next(executor.map(abs, work)) == 0
    assert next(work) < 10


def test_the_error_of_a_job_reaches_the_caller(executor):
    with pytest.raises(ValueError, match="seven"):
        list(executor.map(int, ["1", "seven"]))


def test_leaving_it_waits_for_no_job_and_drops_those_not_begun():
    has_begun, may_end = threading.Event(), threading.Event()
    with threads(1, Progress()) as executor:
        running = executor.submit(lambda: (has_begun.set(), may_end.wait(60)))
        waiting = executor.submit(abs, 1)
        has_begun.wait(60)
    assert (running.done(), waiting.cancelled()) == (False, True)
    may_end.set()
