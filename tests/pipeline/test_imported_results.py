"""What a run makes of imported files."""

import shutil
import subprocess
import sys

import pytest
from old_files import (
    SPOTS,
    assert_same_views,
    contents,
    element,
    imported,
    no_warnings,
    rspots,
    small_project,
    spf,
    spots_of,
    ssf,
    write,
)

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from support import ROOT, redone, shared, steps

RSPOTS = ["a1 b4 c1", "a2 b3 c2", "a3 b2 c3", "a4 b1", "b5 c4"]
PAIRS = (
    "select sample, r_spot_nbr, s_spot_nbr from spot_pairs where code in ('SP', 'PP') order by all"
)


def project_of(tmp_path, files, name="p"):
    return imported(tmp_path / name, write(tmp_path / f"{name} files", files))


def only(*kinds):
    return {name: text for name, text in small_project().items() if any(k in name for k in kinds)}


@pytest.fixture(scope="module")
def csd(tmp_path_factory):
    """The small project's CSD."""
    folder = tmp_path_factory.mktemp("csd")
    project = project_of(folder, small_project())
    project.run()
    project.export("csd", folder / "csd.xml")
    return folder / "csd.xml"


def test_the_legacy_project(tmp_path):
    with no_warnings():
        project = imported(tmp_path / "p", shared("legacy"))
        assert redone(project).keys() == {"build", "normalize"}
    status = project.status()
    assert status["spots"].tolist() == [37, 40, 37]
    assert status["condition"].tolist() == ["control", "control", "heat & drought"]
    codes = project.sql("select code, count(*) from spot_pairs group by code order by code")
    assert codes.to_numpy().tolist() == [["PP", 45], ["SP", 26], ["US", 9]]
    assert project.sql("select count(*), count_if(is_erspot) from rspots").iloc[0].tolist() == [
        40,
        3,
    ]
    for kinds in (["SSF"], ["SPF"], ["SSF", "landmark"]):
        paths = [path for kind in kinds for path in shared("legacy/xml").glob(f"*{kind}.xml")]
        alone = imported(tmp_path / "-".join(kinds), *paths)
        alone.run()
        assert rspots(alone) == rspots(project)
        alone.run(reference="gel-A-001")
        assert alone.sql(PAIRS).equals(project.sql(PAIRS))


@pytest.mark.parametrize(
    ("kinds", "computed"), [(["SPF"], set()), (["SSF", "landmark"], {"pair"}), ([""], set())]
)
def test_a_run_computes_only_what_is_missing(tmp_path, kinds, computed):
    project = project_of(tmp_path, only(*kinds))
    landmarks = project.sql("from landmarks order by all")
    with no_warnings():
        assert redone(project).keys() == {"build", "normalize"} | computed
    assert rspots(project) == RSPOTS
    assert project.sql("from landmarks order by all").equals(landmarks)
    assert set(project.status()["state"]) == {"done"}
    assert project.run().attrs["steps_done"] == 0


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


def test_importing_twice_changes_nothing(tmp_path, csd):
    project = imported(tmp_path / "p", write(tmp_path / "old", small_project()), csd)
    before, done = contents(project), steps(project)
    assert set(project.import_files(tmp_path / "old", csd)["content"]) == {"unchanged"}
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


CHAIN = {
    "b-SPF.xml": small_project()["b-SPF.xml"],
    "c-SPF.xml": spf("b", "c", SPOTS, [(4, 1), (3, 2), (2, 3), (5, 4)]),
}


def test_lists_with_different_rsamples_merge(tmp_path):
    project = project_of(tmp_path, CHAIN)
    pairs = project.sql("from pspots order by all")
    for reference, shift in ((None, 0), ("c", 9), ("b", 5)):
        with no_warnings():
            assert redone(project, reference=reference).keys() == {"build", "normalize"}
        assert rspots(project) == RSPOTS
        assert project.sql("select max(x) from rspots").iloc[0, 0] == pytest.approx(220 + shift)
    absent = project.sql("select sample, x from expression where code = 'EP' order by 1")
    assert dict(absent.to_numpy()) == pytest.approx({"a": 220, "c": 39})
    assert project.sql("from pspots order by all").equals(pairs)


def test_a_spot_that_the_middle_of_a_chain_lacks_is_still_one_rspot(tmp_path):
    spots = {"a": spots_of(range(4)), "b": spots_of(range(3), 5), "c": spots_of(range(4), 9)}
    pairs = [(1, 1), (2, 2), (3, 3)]
    files = {"1.xml": spf("a", "b", spots, pairs), "2.xml": spf("b", "c", spots, pairs)}
    project = project_of(tmp_path, files)
    project.run()
    assert rspots(project) == ["a1 b1 c1", "a2 b2 c2", "a3 b3 c3", "a4 c4"]


def test_conflicts_are_reported_and_the_rsamples_own_pairs_prevail(tmp_path):
    crossed = spf("b", "c", SPOTS, [(4, 2), (3, 1), (2, 3), (5, 4)])
    project = project_of(tmp_path, small_project() | {"b-c.xml": crossed})
    message = r"2 of the pairs of 'b' with 'c' conflict .*\(spot 4 with 2, 3 with 1\)"
    with pytest.warns(O2pdbWarning, match=message):
        project.run()
    assert rspots(project) == RSPOTS
    assert project.status()["warnings"].str.contains("conflict").any()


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


def test_a_sample_without_data_is_named(tmp_path):
    project = project_of(tmp_path, only("accession", "b-SPF"))
    with pytest.warns(O2pdbWarning, match="c: it has neither a scan nor a spot list"):
        assert project.run()["state"].tolist() == ["done", "done", "missing"]


def test_an_empty_spot_list_fails_alone(tmp_path):
    project = project_of(tmp_path, small_project() | {"d-SSF.xml": ssf("d", {})})
    with pytest.warns(O2pdbWarning, match="d is left out: its spot list.* is empty"):
        project.run()
    assert rspots(project) == RSPOTS


def test_a_run_picks_up_the_projects_own_xml_folder(tmp_path):
    write(tmp_path / "xml", only("b-SPF", "a-SSF") | {"Open2Dprot-SSF.dtd": ""})
    project = o2pdb.open(tmp_path)
    assert project.status()["spots"].tolist() == [4, 5]
    project.run()
    write(tmp_path / "xml", only("c-SPF"))
    with pytest.warns(O2pdbWarning, match="c-SPF.xml: not imported until the next run"):
        assert set(project.status()["state"]) == {"stale"}
    project.run()
    assert rspots(project) == RSPOTS
    with pytest.raises(O2pdbError, match="is an input of this project"):
        project.export("open2dprot", tmp_path)
    before = project.database.read_bytes()
    code = (
        f"import sys, o2pdb; o2pdb.open({str(tmp_path)!r}).run(); assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
    assert project.database.read_bytes() == before


def test_results_exported_into_the_project_are_not_frozen(project):
    project.export("open2dprot", project.path)
    assert redone(project) == {}
    (project.path / "o2pdb.toml").write_text("[pair]\nthr_pp = 3", encoding="utf-8")
    assert len(redone(project)["pair"]) == 5


def test_imported_results_stay_beside_their_images(analysed, fresh, tmp_path):
    analysed.export("open2dprot", tmp_path / "out")
    fresh.import_files(*(tmp_path / "out").rglob("[ct]*-[12]-S?F.xml"))
    (fresh.path / "o2pdb.toml").write_text("[segment]\nthreshold = 6", encoding="utf-8")
    worked = redone(fresh)
    assert worked["segment"] == worked["pair"] == {"control-3", "treated-3"}
    kept = "from spot_pairs where sample not like '%3' order by all"
    assert fresh.sql(kept).equals(analysed.sql(kept))
    assert set(fresh.status()["state"]) == {"done"}


def test_a_csd_alone_needs_no_run(tmp_path, csd):
    project = imported(tmp_path / "p", csd)
    assert set(project.status()["state"]) == {"done"}
    assert redone(project) == {}
    assert rspots(project) == RSPOTS
    with pytest.raises(O2pdbError, match="Rsample cannot change"):
        project.run(reference="b")


def test_samples_join_an_imported_csd(tmp_path, csd):
    project = imported(tmp_path / "p", csd)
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


def test_a_condition_serves_as_an_rsample(tmp_path, csd):
    project = imported(tmp_path / "p", csd)
    for format in ("ssf", "spf"):
        project.export(format, tmp_path / "cold" / f"{format}.xml", sample="cold")
    other = imported(tmp_path / "other", tmp_path / "cold", write(tmp_path / "old", CHAIN))
    other.run(reference="cold")
    own = other.sql("from sample_spots where sample = 'cold' order by spot_nbr")
    assert own["density_prime"].tolist() == [12.5, 22.5, 32.5, 42.5, 55]
    assert own["x"].tolist() == pytest.approx([20, 200, 110, 30, 220])
    assert rspots(other) == [f"{each} cold{n}" for n, each in enumerate(RSPOTS, start=1)]
    assert other.sql("from spot_pairs where rsample = 'cold'")["code"].tolist().count("CP") == 4
    text = (tmp_path / "cold" / "spf.xml").read_text(encoding="utf-8")
    assert "<R_stdDev_Density>3.5355" in text
    assert "<NbrSamples_in_CsamplePrime>2<" in text


def test_a_sample_without_a_scan_among_scans_is_said_to_end_the_consensus(project, tmp_path):
    project.export("ssf", tmp_path / "control.xml", sample="control")
    project.import_files(tmp_path / "control.xml")
    with pytest.warns(O2pdbWarning, match="'control' has no scan, so all quantities are those of"):
        project.run()


def test_a_senseless_old_wedge_does_not_stop_a_run(fresh, tmp_path):
    entry = element("SampleEntry", Sample="control-1", WedgeCallList="0.1 0.2", WedgeGrayList="9 0")
    with pytest.warns(O2pdbWarning, match="line 2: wedge_gray_list is '9 0'.* kept but not used"):
        fresh.import_files(write(tmp_path / "old", {"a.xml": element("Accession", entry)}))
    assert set(fresh.run(until="accession")["stage"]) == {"segment"}
    fresh.export("accession", tmp_path / "new.xml")
    assert "<WedgeGrayList>9 0<" in (tmp_path / "new.xml").read_text(encoding="utf-8")
