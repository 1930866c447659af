import numpy as np
import pytest

from support.changes import change_scans


def test_normalisation_takes_out_the_loading(analysed, truth):
    factors = analysed.sql(
        "select sample, median(quantity / normalized) f from expression group by 1"
    )
    ratio = factors.set_index("sample")["f"] / truth.groupby("sample")["loading"].first()
    np.testing.assert_allclose(ratio / ratio.mean(), 1, atol=0.05)


@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
def test_totals_are_not_biased_by_what_lies_outside_a_gel(project):
    change_scans(project, lambda pixels: pixels[:220], "treated-*.tif")
    project.run()
    changes = project.compare("control", "treated", normalize="total")
    assert abs(changes["log2_fold_change"].median()) < 0.2
