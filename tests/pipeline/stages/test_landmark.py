import numpy as np
import pytest

from o2pdb import O2pdbWarning
from support.changes import change_scan, set_column
from support.runs import redone


@pytest.mark.parametrize(("turn", "setting"), [(np.fliplr, "mirrored"), (np.rot90, "turned-left")])
def test_the_offered_orientation_mends_a_turned_scan(project, turn, setting):
    pairs = project.status().set_index("sample")["pairs"]["treated-1"]
    change_scan(project, "treated-1", turn)
    with pytest.warns(O2pdbWarning, match=f"treated-1 is left out: it lies {setting}"):
        project.run()
    set_column(project, "treated-1", orientation=setting)
    assert project.run().set_index("sample")["pairs"]["treated-1"] == pytest.approx(pairs, abs=4)


def test_given_landmarks_are_read_either_way_round(project):
    r_x, r_y, s_x, s_y = project.sql(
        "select r_x, r_y, s_x, s_y from spot_pairs where sample = 'treated-1' and code = 'SP'"
    ).iloc[0]
    (project.path / "landmarks.csv").write_text(
        f"rsample,sample,r_x,r_y,s_x,s_y\ntreated-1,control-1,{s_x + 1},{s_y},{r_x},{r_y - 1}\n"
    )
    assert redone(project)["landmark"] == {"treated-1"}
    stored = project.sql("select r_x, r_y, s_x, s_y from landmarks where is_given")
    assert stored.to_numpy().tolist() == [[r_x, r_y, s_x, s_y]]
