import pytest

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
