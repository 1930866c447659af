import pytest

from o2pdb import O2pdbError

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def test_annotations_and_lists_are_undone(project):
    project.annotate(3, {"protein": "Actin"})
    project.edit("annotate", rspot=3, fields={"Protein name": "Tubulin", "note": "it's faint"})
    for kind, rspot in (("collect", 3), ("collect", 4), ("uncollect", 3)):
        project.edit(kind, rspot=rspot, name="picks")
    assert project.sql("from listed_rspots")["rspot_id"].tolist() == [4]
    assert sorted(project.annotate(3, {})["value"]) == ["Tubulin", "it's faint"]
    for _ in range(4):
        project.undo()
    assert project.annotate(3, {})["value"].tolist() == ["Actin"]
    assert project.sql("from rspot_lists").empty


def test_a_spot_has_one_verdict_and_each_is_undone(small_table):
    def verdicts():
        return small_table.sql("select rspot_list, rspot_id from listed_rspots").to_numpy().tolist()

    history = []
    for verdict in ("Accepted", "rejected", None):
        history.append(verdicts())
        small_table.edit("judge", rspot=2, verdict=verdict)
    assert [*history, verdicts()] == [[], [["accepted", 2]], [["rejected", 2]], []]
    with pytest.raises(O2pdbError, match="no verdict 'maybe'"):
        small_table.edit("judge", rspot=2, verdict="maybe")
    with pytest.raises(O2pdbError, match="Undo that one first"):
        small_table.undo(1)
    for before in reversed(history):
        small_table.undo()
        assert verdicts() == before
