import shutil

import pytest

from o2pdb import O2pdbError, O2pdbWarning
from support.open2dprot_files import RSPOTS, SPOTS, element, only, spf, spots_of
from support.open2dprot_projects import assert_same_views, imported, project_of, rspots
from support.runs import redone


def test_a_csd_alone_needs_no_run(tmp_path, small_csd):
    project = imported(tmp_path / "p", small_csd)
    assert set(project.status()["state"]) == {"done"}
    assert redone(project) == {}
    assert rspots(project) == RSPOTS
    with pytest.raises(O2pdbError, match="Rsample cannot change"):
        project.run(reference="b")


def test_samples_join_an_imported_csd(tmp_path, small_csd):
    project = imported(tmp_path / "p", small_csd)
    old = "from expression where sample < 'd' and rspot_id < 6 order by all"
    before = project.sql(old).drop(columns="normalized")
    spots = SPOTS | {"d": spots_of([5, 4, 2, 1, 0], 2), "e": spots_of([0, 1, 2, 5], 3)}
    files = {"d.xml": spf("a", "d", spots, [(1, 5), (2, 4), (3, 3)])}
    project_of(tmp_path, files)
    assert project.status()["state"].tolist()[-1] == "missing"
    project.run()
    assert rspots(project) == [
        "a1 b4 c1 d5",
        "a2 b3 c2 d4",
        "a3 b2 c3 d3",
        "a4 b1",
        "b5 c4 d2",
        "d1",
    ]
    project_of(tmp_path, {"e.xml": spf("e", "c", spots, [(1, 1), (2, 2), (3, 3)])}).run()
    added = project.sql("select code, x from expression where rspot_id = 6 order by sample")
    assert added["code"].tolist() == ["EP", "EP", "EP", "US", "US"]
    assert added["x"].tolist() == pytest.approx([160, 165, 169, 162, 163])
    assert project.sql(old).drop(columns="normalized").equals(before)
    assert project.sql("from expression where quantity > 0")["normalized"].notna().all()
    assert redone(project) == {}


def test_a_scan_joins_an_imported_csd_and_leaves_again(project, tmp_path):
    scan = shutil.move(project.path / "ppx" / "treated-3.tif", tmp_path)
    with pytest.warns(O2pdbWarning):
        project.run()
    project.export("csd", tmp_path / "csd.xml")
    other = imported(tmp_path / "other", tmp_path / "csd.xml", scan)
    assert redone(other)["pair"] == {"treated-3"}
    joined = other.sql("from expression where sample = 'treated-3'")
    assert len(joined) == len(other.sql("from rspots"))
    assert joined["code"].isin(["SP", "PP"]).mean() > 0.7
    (other.path / "ppx" / "treated-3.tif").unlink()
    with pytest.warns(O2pdbWarning, match="is gone"):
        other.run()
    assert_same_views(project, other, "expression")


def test_a_sample_that_cannot_join_is_told_so(tmp_path):
    sample = element("Sample", SampleName="t")
    rspot = element("FullRspot", sample, element("Pspot", S_spotNbr=1, S_dPrime=2), idNbr=1)
    files = {"csd.xml": element("CSD", element("MasterRspotList", rspot))} | only("a-SSF")
    with pytest.warns(O2pdbWarning, match="a is left out: it cannot join the imported samples"):
        status = project_of(tmp_path, files).run()
    assert dict(status[["sample", "state"]].to_numpy()) == {"a": "failed", "t": "done"}
