import pytest

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from support.open2dprot_files import (
    RSPOTS,
    SPOTS,
    element,
    only,
    small_project,
    spots_of,
    ssf,
    write,
)
from support.open2dprot_projects import assert_same_views, contents, imported, project_of, rspots
from support.runs import steps


@pytest.mark.parametrize("backwards", [False, True])
def test_files_one_at_a_time_in_any_order(tmp_path, backwards):
    whole = project_of(tmp_path, small_project())
    whole.run()
    project = o2pdb.open(tmp_path / "one by one")
    for path in sorted((tmp_path / "p files").iterdir(), reverse=backwards):
        project.import_files(path)
    project.run()
    assert_same_views(
        whole, project, "sample_spots", "spot_pairs", "sample_attributes", "expression"
    )


def test_importing_twice_changes_nothing(tmp_path, small_csd):
    project = imported(tmp_path / "p", write(tmp_path / "old", small_project()), small_csd)
    before, done = contents(project), steps(project)
    assert set(project.import_files(tmp_path / "old", small_csd)["content"]) == {"unchanged"}
    assert all(table.equals(before[name]) for name, table in contents(project).items())
    assert steps(project) == done


def test_a_changed_file_replaces_its_earlier_self(tmp_path):
    files = small_project()
    project = project_of(tmp_path, files)
    project.run()
    files["b-SSF.xml"] = files["b-SSF.xml"].replace("volume>55.0", "volume>77.0")
    files["accession.xml"] = files["accession.xml"].replace("hot &amp; dry", "cold")
    project_of(tmp_path, files).run()
    assert project.sql("select max(quantity) from expression").iloc[0, 0] == 77
    assert set(project.status()["condition"]) == {"cold"}
    assert rspots(project) == RSPOTS


def test_a_spot_list_that_the_pairs_do_not_fit_is_refused(tmp_path):
    renumbered = {"b-SSF.xml": ssf("b", spots_of([0, 1, 2, 3, 4], 5))}
    with pytest.raises(
        O2pdbError, match=r"b-SPF.xml, line \d+: the spot list of 'b' has no spot 1"
    ):
        project_of(tmp_path, small_project() | renumbered)
    project = project_of(tmp_path, only("SPF"), "pairs first")
    with pytest.raises(
        O2pdbError, match=r"b-SSF.xml: spot 1 is absent or not where the SPF of 'b'"
    ):
        project.import_files(write(tmp_path / "later", renumbered))


def test_two_files_for_one_sample_are_refused(tmp_path):
    files = {"1.xml": ssf("a", SPOTS["a"]), "2.xml": ssf("a", SPOTS["b"])}
    with pytest.raises(
        O2pdbError, match=r"1.xml and .*2.xml say different things of the sample 'a'"
    ):
        project_of(tmp_path, files)
    with pytest.raises(O2pdbError, match="'A' and 'a' differ only in case"):
        project_of(tmp_path, files | {"2.xml": ssf("A", SPOTS["b"])})


def test_a_senseless_old_wedge_does_not_stop_a_run(fresh, tmp_path):
    entry = element("SampleEntry", Sample="control-1", WedgeCallList="0.1 0.2", WedgeGrayList="9 0")
    with pytest.warns(O2pdbWarning, match="line 2: wedge_gray_list is '9 0'.* kept but not used"):
        fresh.import_files(write(tmp_path / "old", {"a.xml": element("Accession", entry)}))
    assert set(fresh.run(until="accession")["stage"]) == {"segment"}
    fresh.export("accession", tmp_path / "new.xml")
    assert "<WedgeGrayList>9 0<" in (tmp_path / "new.xml").read_text(encoding="utf-8")
