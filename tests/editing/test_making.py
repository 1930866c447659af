import numpy as np
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.edits import SAMPLE, strong_pairs
from support.table_projects import imported

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def test_bad_edits_are_refused_and_leave_no_trace(project):
    a, b, *_ = strong_pairs(project)
    for kind, values, words in [
        ("add-landmrk", {}, "Did you mean 'add-landmark'"),
        ("pair", {"sample": SAMPLE}, "takes sample, r, s"),
        ("pair", {"sample": "control-1", "r": a.r, "s": a.s}, "is the Rsample"),
        ("pair", {"sample": SAMPLE, "r": a.r, "s": (-90, 0)}, "has no spot at"),
        ("unpair", {"sample": SAMPLE, "r": a.r, "s": b.s}, "are no pair"),
        ("add-landmark", {"sample": SAMPLE, "r": (1, np.nan), "s": a.s}, "Give 2 numbers"),
        ("delete-landmark", {"sample": SAMPLE, "at": (-90, 0)}, "no landmark at"),
        ("window", {"sample": SAMPLE, "box": (0, 0, 900, 900)}, "only 400 × 400"),
        ("wedge", {"sample": SAMPLE, "box": (0, 0, 90, 20)}, "densities .* are not known"),
        ("add-rspot", {"at": a.r}, "an Rspot at .* already"),
        ("add-rspot", {"at": (900, 0)}, "outside the computing window"),
        ("split-rspot", {"rspot": a.rspot_id, "into": [a.r, (6, 393)]}, "does not lie on"),
        ("merge-rspots", {"rspots": [1, 1]}, "two or more different"),
        ("remove-rspot", {"rspot": 99999}, "no Rspot '99999'"),
        ("condition", {"sample": SAMPLE, "condition": " "}, "no name"),
    ]:
        with pytest.raises(O2pdbError, match=words):
            project.edit(kind, **values)
    with pytest.raises(O2pdbError, match="no edit to undo"):
        project.undo()
    assert project.sql("from pinned_rspots").empty
    assert project.sql("from csd_state")["is_current"].all()


def test_an_edit_is_not_made_twice_and_tells_of_the_annotation_that_it_hides(project):
    project.annotate(2, {"protein": "Actin"})
    with pytest.warns(O2pdbWarning, match="Rspot 2 is annotated"):
        project.edit("merge-rspots", rspots=[1, 2])
    with pytest.raises(O2pdbError, match="has just been made"):
        project.edit("merge-rspots", rspots=[1, 2])
    assert len(project.sql("from edits")) == 1


def test_imported_rspots_can_only_be_annotated_and_go_by_their_labels(tmp_path):
    project = imported(tmp_path, "spot,x,y,a1,b1\n1,10,20,5,6\n7b,90,30,7,8")
    project.edit("annotate", rspot=2, fields={"note": "x"})
    assert project.undo() == "Annotated Rspot 7b: note = x"
    with pytest.raises(O2pdbError, match="were imported"):
        project.edit("remove-rspot", rspot=1)
