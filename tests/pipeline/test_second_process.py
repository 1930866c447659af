import os
from functools import partial

import pytest

from o2pdb import O2pdbWarning
from o2pdb.pipeline import workers
from o2pdb.pipeline.second_process import SecondProcess
from support import assert_same_contents


def test_it_does_what_it_can_and_leaves_the_rest_to_this_process():
    second = SecondProcess()
    second.starting.join()
    there = second.run(os.getpid)
    assert there != os.getpid()
    assert second.run(lambda: os.getpid()) == os.getpid()  # which cannot be pickled
    with pytest.raises(ValueError, match="seven"):
        second.run(partial(int, "seven"))
    assert second.run(partial(print, "no answer", flush=True)) is None
    assert second.run(os.getpid) == there
    assert not second.close()


def test_a_run_gives_the_same_result_though_it_dies(fresh, analysed):
    with pytest.warns(O2pdbWarning, match="worker process died"), workers.warming_up(10**9, 2):
        (second,) = workers._second
        second.starting.join()
        fresh.run(reference="control-1", jobs=2, until="pair")
        second._process.kill()
        fresh.run(jobs=2)
    assert_same_contents(fresh, analysed)
