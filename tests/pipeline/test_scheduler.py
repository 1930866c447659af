"""What a run does, and does not do, after a change."""

import shutil

import pytest

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo.experiment import write_experiment
from support.changes import change_scan, scan_path, set_column
from support.runs import assert_same_contents, redone

ALL = {f"{condition}-{n}" for condition in ("control", "treated") for n in (1, 2, 3)}
OTHERS = ALL - {"control-1"}


def test_a_second_run_in_a_moved_folder_does_and_writes_nothing(project):
    before = project.database.read_bytes()
    scan_path(project, "control-2").touch()
    assert redone(project) == {}
    assert project.database.read_bytes() == before


def test_the_result_is_the_same_for_any_jobs_and_in_instalments(fresh, analysed):
    for until in ("accession", "segment", "pair", None):
        fresh.run(reference="control-1", until=until, jobs=1)
    assert_same_contents(fresh, analysed)


def test_a_changed_scan_redoes_only_its_own_steps(project):
    change_scan(project, "treated-2", lambda pixels: pixels[5:])
    status = project.status().set_index("sample")
    assert status.loc["treated-2", ["state", "stage"]].tolist() == ["stale", "accession"]
    work = redone(project)
    assert {"accession", "segment", "landmark", "pair", "build", "picture"} <= set(work)
    assert all(work[stage] == {"treated-2"} for stage in ("accession", "segment", "pair"))
    assert set(project.status()["state"]) == {"done"}


def test_a_changed_parameter_redoes_only_what_depends_on_it(project):
    (project.path / "o2pdb.toml").write_text("[pair]\nmethod = 'cmpspots'\n")
    work = redone(project)
    assert work["pair"] == OTHERS
    assert not {"accession", "segment", "landmark"} & set(work)
    assert set(project.sql("select thr_sp, thr_pp from pairings").itertuples(index=False)) == {
        (5, 10)
    }


def test_describing_a_sample_does_not_segment_it_again(project):
    set_column(project, "control-2", pixel_size_microns=50, Investigator="it's <me>")
    assert redone(project) == {"accession": {"control-2"}}
    found = project.sql("select value from sample_attributes where name = 'investigator'")
    assert found["value"].tolist() == ["it's <me>"]


def test_until_stops_and_queries_then_say_that_the_rspots_are_behind(project):
    (project.path / "o2pdb.toml").write_text("[segment]\nmin_density = 50000\n")
    status = project.run(until="segment")
    assert set(status["state"]) == {"missing"}
    with pytest.warns(O2pdbWarning, match="not up to date"):
        left = project.sql(
            "select (select count(*) from pspots), count(density_prime) from expression"
        )
    assert left.iloc[0].tolist() == [0, 0]


@pytest.mark.parametrize("gone", ["treated-3", "control-1"])
def test_a_sample_whose_file_is_gone_leaves_every_view(project, gone):
    scan_path(project, gone).unlink()
    with pytest.warns(O2pdbWarning) as caught:
        project.run()
    assert any(f"'{gone}' is gone" in str(each.message) for each in caught)
    for view in ("expression", "sample_spots", "sample_conditions"):
        assert set(project.sql(f"from {view}")["sample"]) == ALL - {gone}
    assert not list((project.path / "tmp").glob(f"{gone}*"))


def test_with_no_scans_left_the_results_are_kept(project, analysed):
    shutil.rmtree(project.path / "ppx")
    with pytest.raises(O2pdbError, match="no scans"):
        project.run()
    assert_same_contents(project, analysed)


def test_unreadable_and_foreign_gels_are_left_out_until_mended(fresh, tmp_path):
    good = scan_path(fresh, "treated-3").read_bytes()
    scan_path(fresh, "treated-3").write_bytes(good[:9000])
    write_experiment(tmp_path / "other", seed=99, gels=1, size=400, proteins=215)
    shutil.copy(tmp_path / "other" / "ppx" / "control-1.tif", scan_path(fresh, "foreign"))
    with pytest.warns(O2pdbWarning, match="is left out"):
        failed = fresh.run().query("state == 'failed'")
    assert dict(zip(failed["sample"], failed["stage"], strict=True)) == {
        "foreign": "landmark",
        "treated-3": "accession",
    }
    assert set(fresh.sql("from expression")["sample"]) == ALL - {"treated-3"}
    assert "foreign" not in set(fresh.sql("from spot_pairs")["sample"])
    scan_path(fresh, "treated-3").write_bytes(good)
    with pytest.warns(O2pdbWarning, match="foreign is left out"):
        assert redone(fresh)["landmark"] == {"treated-3"}
