import numpy as np
import pytest

from o2pdb import O2pdbWarning
from support.changes import change_scans
from support.table_projects import by_rspot


def test_compare_says_that_scans_have_changed(project):
    change_scans(project, np.flipud, "control-2.tif")
    with pytest.warns(O2pdbWarning, match="ppx/control-2.tif changed since the last run"):
        project.compare("control", "treated")


def test_an_edited_sample_sheet_counts_without_a_run(project):
    before = by_rspot(project.compare("control", "treated"))
    sheet = project.path / "samples.csv"
    swapped = sheet.read_text().replace(",control", ",new").replace(",treated", ",control")
    sheet.write_text(swapped)
    after = by_rspot(project.compare("control", "new"))
    np.testing.assert_allclose(after["log2_fold_change"], -before["log2_fold_change"], atol=1e-9)
    assert sorted(project.sql("from conditions")["name"]) == ["control", "new"]
