"""Following a run with a function, and ending it by raising from that."""

import pandas as pd
import pytest

from o2pdb.pipeline.scheduler import STAGE_NAMES
from support.runs import steps


class Enough(Exception):
    pass


@pytest.mark.filterwarnings("ignore:The Rspots are not up to date")
def test_a_run_that_is_ended_again_and_again_gives_the_same_numbers(fresh, analysed):
    heard, kept = [], {}
    # The second call of a stage over all gels comes from within its one job.
    for end in (("segment", 3), ("align", 0)):

        def listen(stage, done, total, end=end):
            heard.append((stage, done, total))
            if ((stage, done) == end and heard[-2] == heard[-1]) or (stage, done - 1) == end:
                raise Enough

        with pytest.raises(Enough):
            fresh.run(reference="control-1", progress=listen)
        assert kept.items() < (kept := steps(fresh)).items()
        assert fresh.sql("from steps where error is not null").empty
    status = fresh.run(progress=lambda *told: heard.append(told))
    assert (status["state"] == "done").all()
    assert kept.items() < steps(fresh).items()
    assert {stage for stage, _, _ in heard} >= {*STAGE_NAMES} - {"join"}
    assert all(0 <= done <= total for _, done, total in heard)
    assert heard[0] == ("accession", 0, 6) and heard[-1][1] == heard[-1][2]
    pd.testing.assert_frame_equal(fresh.matrix(), analysed.matrix(), check_exact=True)
