import pytest

from o2pdb import O2pdbError
from support.edits import SAMPLE

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def conditions(project):
    return project.sql("from sample_conditions order by all").to_numpy().tolist()


def test_an_edited_condition_prevails_over_the_sheet_until_it_is_undone(project):
    before = conditions(project)
    first = project.edit("condition", sample=SAMPLE, condition="Control")
    assert project.run().set_index("sample")["condition"][SAMPLE] == "control"
    assert SAMPLE not in project.matrix("treated")
    assert SAMPLE in project.matrix("control")
    sheet = project.path / "samples.csv"
    sheet.write_text(sheet.read_text().replace(",treated", ",drug"))
    assert list(project.matrix("drug")) == ["treated-2", "treated-3"]
    project.edit("condition", sample=SAMPLE, condition="odd")
    with pytest.raises(O2pdbError, match="Undo that one first"):
        project.undo(first)
    project.undo()
    project.undo()
    assert conditions(project) == [[name, own.replace("treated", "drug")] for name, own in before]
    assert len(project.sql("from conditions")) == 2
