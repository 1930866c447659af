import numpy as np
import pytest

from support.edits import SAMPLE, quantities, strong_pairs

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def test_pair_edits_change_the_quantities_and_outlive_new_spot_numbers(project):
    before, (a, b, c, d, e, *_) = quantities(project), strong_pairs(project)
    project.edit("merge-rspots", rspots=[d.rspot_id, e.rspot_id])
    project.edit("unpair", sample=SAMPLE, r=e.r, s=e.s)
    project.edit("pair", sample=SAMPLE, r=a.r, s=b.s)
    project.edit("pair", sample=SAMPLE, r=b.r, s=a.s)
    project.edit("unpair", sample=SAMPLE, r=c.r, s=c.s)
    project.edit("window", sample=SAMPLE, box=(0, 40, 399, 399))
    project.run()
    assert project.sql("select min(y) from sample_spots where sample = ?", [SAMPLE]).iat[0, 0] > 39
    after = quantities(project)[SAMPLE]
    swapped = before[SAMPLE][[b.rspot_id, a.rspot_id]].tolist()
    assert after[[a.rspot_id, b.rspot_id]].tolist() == pytest.approx(swapped, rel=0.1)
    assert after[[c.rspot_id, d.rspot_id]].isna().all()
    pairs = project.sql("from spot_pairs where sample = ?", [SAMPLE])
    assert pairs[np.isclose(pairs["r_x"], c.r[0])]["code"].tolist() == ["US"]
    spots = project.status().set_index("sample")["spots"]
    assert pairs["r_spot_nbr"].nunique() == spots["control-1"]
    assert pairs["s_spot_nbr"].nunique() == spots[SAMPLE]


@pytest.mark.parametrize(("method", "reference"), [("consensus", SAMPLE), ("pairs", "control-2")])
def test_pairs_and_undo_mean_the_same_under_another_rsample(project, method, reference):
    before, (a, b, c, d, *_) = quantities(project), strong_pairs(project)
    project.edit("pair", sample=SAMPLE, r=a.r, s=b.s)
    project.edit("pair", sample=SAMPLE, r=b.r, s=a.s)
    project.edit("unpair", sample=SAMPLE, r=c.r, s=c.s)
    project.edit("remove-rspot", rspot=d.rspot_id)
    (project.path / "o2pdb.toml").write_text(f'[build]\nmethod = "{method}"')
    project.run(reference=reference, until="build")
    project.undo()
    project.run()
    rows = project.sql("from expression where sample = ?", [SAMPLE]).set_index("rspot_id")
    swapped = rows.loc[[a.rspot_id, b.rspot_id]]
    assert swapped[["x", "y"]].to_numpy().tolist() == [list(b.s), list(a.s)]
    wanted = before[SAMPLE][[b.rspot_id, a.rspot_id]].tolist()
    assert swapped["quantity"].tolist() == pytest.approx(wanted, rel=0.2)
    after = quantities(project)
    assert after.columns[after.loc[c.rspot_id].isna()].tolist() == [SAMPLE]
    assert d.rspot_id in after.index
