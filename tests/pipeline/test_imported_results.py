"""What a run makes of imported files."""

import pytest

from o2pdb import O2pdbWarning
from support.open2dprot_files import CHAIN, RSPOTS, only, small_project, ssf, write
from support.open2dprot_projects import imported, project_of, rspots
from support.paths import shared
from support.runs import no_warnings, redone

PAIRS = (
    "select sample, r_spot_nbr, s_spot_nbr from spot_pairs where code in ('SP', 'PP') order by all"
)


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


def test_a_sample_without_data_is_named(tmp_path):
    project = project_of(tmp_path, only("accession", "b-SPF"))
    with pytest.warns(O2pdbWarning, match="c: it has neither a scan nor a spot list"):
        assert project.run()["state"].tolist() == ["done", "done", "missing"]


def test_an_empty_spot_list_fails_alone(tmp_path):
    project = project_of(tmp_path, small_project() | {"d-SSF.xml": ssf("d", {})})
    with pytest.warns(O2pdbWarning, match="d is left out: its spot list.* is empty"):
        project.run()
    assert rspots(project) == RSPOTS


def test_imported_results_stay_beside_their_images(analysed, fresh, tmp_path):
    analysed.export("open2dprot", tmp_path / "out")
    fresh.import_files(*(tmp_path / "out").rglob("[ct]*-[12]-S?F.xml"))
    (fresh.path / "o2pdb.toml").write_text("[segment]\nthreshold = 6", encoding="utf-8")
    worked = redone(fresh)
    assert worked["segment"] == worked["pair"] == {"control-3", "treated-3"}
    kept = "from spot_pairs where sample not like '%3' order by all"
    assert fresh.sql(kept).equals(analysed.sql(kept))
    assert set(fresh.status()["state"]) == {"done"}


def test_a_condition_serves_as_an_rsample(tmp_path, small_csd):
    project = imported(tmp_path / "p", small_csd)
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


def test_a_sample_without_a_scan_among_scans_leaves_the_others_measured_on_theirs(
    project, tmp_path
):
    project.export("ssf", tmp_path / "control.xml", sample="control")
    project.import_files(tmp_path / "control.xml")
    values = "select rspot_id, sample, quantity from expression where quality > 0.8"
    before = project.sql(values)
    with pytest.warns(O2pdbWarning, match="no scan of 'control': there the quantities are those"):
        project.run()
    both = before.merge(project.sql(values), on=["rspot_id", "sample"])
    assert len(both) > 0.95 * len(before)
    assert (both["quantity_x"] / both["quantity_y"] - 1).abs().quantile(0.95) < 0.02
    assert len(project.sql("from expression where sample = 'control' and quantity > 0")) > 100
