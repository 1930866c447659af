import pytest

from o2pdb import O2pdbWarning
from support.open2dprot_files import CHAIN, RSPOTS, only, ssf
from support.open2dprot_projects import project_of, rspots
from support.runs import redone


def test_of_samples_that_are_linked_among_themselves_one_is_aligned(tmp_path):
    files = only("a-SSF", "landmark") | {"c-SPF.xml": CHAIN["c-SPF.xml"]}
    project = project_of(tmp_path, files)
    assert redone(project, reference="a")["pair"] == {"b"}
    assert rspots(project) == RSPOTS
    unlike = ssf("a", {1: (300, 20, 5), 2: (20, 400, 5), 3: (500, 500, 5), 4: (210, 330, 5)})
    apart = project_of(tmp_path, {"a-SSF.xml": unlike, "c-SPF.xml": CHAIN["c-SPF.xml"]}, "apart")
    with pytest.warns(O2pdbWarning):
        problems = apart.run(reference="a").set_index("sample")["problem"]
    assert "lead only to 'b'" in problems["c"]
