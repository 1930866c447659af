import html
import io
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.analysis.differences import TESTS
from o2pdb.demo.tables import simulate_table
from support.commands import cli
from support.table_projects import by_rspot, imported, simulated


@pytest.mark.parametrize("missing", [0, 0.2])
def test_without_a_change_p_values_are_uniform(tmp_path, missing):
    project = simulated(tmp_path, {"a": 5, "b": 5, "c": 5}, 3000, missing=missing)
    for conditions, test in (("ab", "moderated"), ("ab", "moderated-trend"), ("abc", "moderated")):
        result = project.compare(*conditions, test=test)
        assert stats.kstest(result["p_value"].dropna(), "uniform").pvalue > 0.01
        assert (result["q_value"] < 0.05).sum() <= 1


def test_many_stray_gaps_make_no_discoveries(tmp_path):
    result = simulated(tmp_path, {"a": 3, "b": 3}, 3000, missing=0.3).compare("a", "b")
    assert result["only_in"].count() > 50
    assert (result["q_value"] < 0.05).sum() <= 1
    assert (result["p_value"] < 0.05).mean() < 0.06


@pytest.fixture(scope="module")
def on_off(tmp_path_factory):
    """Three against three. Spot 1 is on, 2 is off, 3 is nowhere, 4 is seen once, 5 has a gap."""
    quantities, sheet = simulate_table({"a": 3, "b": 3}, 500)
    quantities.iloc[:5] = [
        [0, 0, 0, 2e5, 3e5, 2.5e5],
        [2e5, 3e5, 2.5e5, np.nan, np.nan, 0],
        [0, np.nan, 0, 0, 0, 0],
        [0, 0, 0, 0, 1e5, 0],
        [1e5, 0, 1e5, 1e5, 1e5, 1e5],
    ]
    return imported(tmp_path_factory.mktemp("on-off"), quantities, sheet)


def test_on_off_spots_are_found_by_default(on_off):
    result = by_rspot(on_off.compare("a", "b"))
    assert result["only_in"].dropna().to_dict() == {1: "b", 2: "a"}
    assert (result["q_value"][:2] < 0.05).all()
    assert result["log2_fold_change"][1] > 3 > -3 > result["log2_fold_change"][2]
    assert result["note"][[3, 4]].str.partition(";")[0].tolist() == ["no values", "too few values"]
    assert result.loc[5, ["n_a", "n_b", "test"]].tolist() == [2, 3, "moderated"]
    view = on_off.sql("select rspot_id, condition from on_off_spots order by 1")
    assert view.to_numpy().tolist() == [[1, "b"], [2, "a"]]


@pytest.mark.parametrize("test", TESTS)
def test_no_row_is_dropped_infinite_or_unexplained(on_off, test):
    result, reverse = (by_rspot(on_off.compare(*order, test=test)) for order in ("ab", "ba"))
    assert len(result) == 500
    assert not np.isinf(result.select_dtypes("number")).any(axis=None)
    assert (result["p_value"].notna() | result["note"].notna()).all()
    assert result["p_value"][1] <= 0.1 + 1e-9
    np.testing.assert_allclose(result["p_value"], reverse["p_value"], rtol=1e-6)
    np.testing.assert_allclose(result["log2_fold_change"], -reverse["log2_fold_change"], atol=1e-9)


def test_a_spot_that_one_of_three_conditions_lacks(tmp_path):
    quantities, sheet = simulate_table({"a": 4, "b": 4, "c": 4}, 300)
    quantities.iloc[0] = [0] * 4 + [1e5, 1.1e5, 0.9e5, 1e5] + [4e5, 4.4e5, 3.6e5, 4e5]
    project = imported(tmp_path, quantities, sheet)
    project.define("condition-list", "course", ["a", "b", "c"])
    top = project.compare("course").iloc[0]
    assert top[["rspot_id", "lowest", "highest", "n"]].tolist() == [1, "a", "c", 8]
    assert top["q_value"] < 0.05


def test_absence_rests_on_the_code_and_null_is_no_absence(tmp_path):
    quantities, sheet = simulate_table({"a": 4, "b": 4}, 100)
    quantities.iloc[:2, :4] = np.nan
    project = imported(tmp_path, quantities, sheet)
    project.sql(
        "insert into quantities (sample_id, rspot_id, quantity) "
        "select sample_id, rspot_id, if(rspot_id = 1, 5 + sample_id, null) "
        "from rspot_members where code = 'EP'",
        write=True,
    )
    result = by_rspot(project.compare("a", "b"))
    assert result.loc[1, ["only_in", "n_a", "present_a", "test"]].tolist() == [
        "b",
        4,
        0,
        "moderated",
    ]
    assert result.loc[2, ["only_in", "p_value", "log2_fold_change"]].isna().all()
    assert result["note"][2] == "not measured in a condition"


def measured(folder, rows, sheet=None):
    """A project whose first spots were measured on scans. A negative value is an absent one."""
    sizes = dict.fromkeys("abc"[: len(rows[0]) // 3], 3)
    quantities, simulated_sheet = simulate_table(sizes, 60)
    quantities.iloc[: len(rows)] = np.abs(rows)
    project = imported(folder, quantities, simulated_sheet.assign(**sheet or {}), normalize="none")
    cells = [
        (spot, name, abs(value), value > 0)
        for spot, row in enumerate(rows, 1)
        for name, value in zip(quantities, row, strict=True)
    ]
    project.sql(
        "insert or replace into quantities (sample_id, rspot_id, quantity, is_present) "
        "select sample_id, spot, value, is_present "
        f"from (values {str(cells)[1:-1]}) as cells (spot, name, value, is_present) "
        "join samples using (name)",
        write=True,
    )
    return project


@pytest.fixture(scope="module")
def floored(tmp_path_factory):
    rows = [
        [-10, -12, -9, 400, 380, 420],  # on
        [400, 380, -30, -10, -12, -9],  # off
        [-38, -35, -10, 42, 45, 41],  # around the threshold
        [-10, -300, -9, 200, 210, 190],  # one faint gel, whose noise is scaled up
        [-90, -95, -85, 42, 45, 41],  # all faint: the other sign
        [-10, -12, -9, 400, -30, -30],  # in too few for only_in
        [-10, -12, -9, -30, -35, -32],  # nowhere
    ]
    return measured(tmp_path_factory.mktemp("floored"), rows)


def test_only_in_needs_the_others_to_be_clearly_lower(floored):
    for order in ("ab", "ba"):
        assert by_rspot(floored.compare(*order))["only_in"].dropna().to_dict() == {1: "b", 2: "a"}
    view = floored.sql("select rspot_id, condition from on_off_spots order by 1")
    assert view.to_numpy().tolist() == [[1, "b"], [2, "a"]]


def test_a_spot_that_is_present_nowhere_is_not_tested(floored):
    result = by_rspot(floored.compare("a", "b"))
    assert result.index[result["q_value"].isna()].tolist() == [7]
    assert result["note"][7] == "not present in any sample"


def test_only_in_does_not_contradict_a_sign_that_a_covariate_turned(tmp_path):
    rows = [[-1, -4, -16, 64, 256, 1024]]  # fourfold a year, by which b should have far more
    project = measured(tmp_path, rows, {"age": [1, 2, 3, 7, 8, 9]})
    assert by_rspot(project.compare("a", "b"))["only_in"][1] == "b"
    row = by_rspot(project.compare("a", "b", covariate="age")).loc[1]
    assert row["log2_fold_change"] == pytest.approx(-6)
    assert pd.isna(row["only_in"])
    assert not row["is_bound"]


def test_a_change_against_the_noise_floor_or_gaps_is_a_bound(floored, on_off):
    for project, bounds in ((floored, [1, 2, 6]), (on_off, [1, 2, 4])):
        project.annotate(1, {"protein": "Actin"})
        result = by_rspot(project.compare("a", "b"))
        assert list(result)[-3:] == ["protein", "is_bound", "caution"]
        assert result.index[result["is_bound"]].tolist() == bounds
        assert result.loc[bounds, ["ci_low", "ci_high"]].isna().all(axis=None)
        assert result["note"][bounds].str.endswith("against the detection limit").all()
        stored = by_rspot(project.sql("from comparisons where comparison = 'b vs a'"))
        assert stored["is_bound"].tolist() == result["is_bound"].tolist()


def test_of_three_conditions_the_lowest_makes_the_bound(tmp_path):
    low, high = [-10, -12, -9], [400, 380, 420]
    project = measured(tmp_path, [low + high + high, low + low + high, low + [-300] * 3 + high])
    result = by_rspot(project.compare("a", "b", "c"))
    assert result.index[result["is_bound"]].tolist() == [1, 2, 3]
    assert result["only_in"].dropna().to_dict() == {2: "c"}
    assert project.sql("from on_off_spots")["rspot_id"].tolist() == [2]


def test_a_bound_is_shown_as_one(floored, tmp_path):
    shown = cli("compare", floored.path, "a", "b").stdout
    assert " > 5.28 " in shown
    assert " < -4.01 " in shown
    assert "is_bound" not in shown
    rows = pd.read_csv(io.StringIO(cli("compare", floored.path, "a", "b", "--format=csv").stdout))
    assert by_rspot(rows).loc[1, ["log2_fold_change", "is_bound"]].tolist() == [
        pytest.approx(5.28, abs=0.01),
        True,
    ]
    floored.report(tmp_path / "report.html")
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "<td>> 5.28</td>" in page
    assert "only in a, log2 fold change < −4.01" in page
    legend = floored.plot("volcano", "a", "b").legends[0]
    assert "at least this change (3)" in [text.get_text() for text in legend.get_texts()]
    floored.export("xlsx", tmp_path / "all.xlsx")
    assert b"is_bound" in zipfile.ZipFile(tmp_path / "all.xlsx").read("xl/sharedStrings.xml")


def test_one_sample_each_gives_fold_changes_and_says_why_no_more(tmp_path):
    project = imported(tmp_path, "spot,a,b\n1,10,40\n2,8,4\n3,0,16", normalize="none")
    done = cli("compare", project.path, "a", "b", "--format", "csv")
    result = by_rspot(pd.read_csv(io.StringIO(done.stdout)))
    assert result["log2_fold_change"][:2].tolist() == pytest.approx([2, -1])
    assert result["log2_fold_change"][3] > 0
    assert result["p_value"].isna().all()
    assert "no p-values: with one sample in each condition" in done.stderr


def test_copies_of_one_sample_are_no_replicates(tmp_path):
    project = imported(tmp_path, "spot,a1,a2,b1,b2\n1,10,10,40,40\n2,8,8,3,3\n3,7,7,7,7")
    for test in ("moderated", "welch"):
        with pytest.warns(O2pdbWarning, match="no variation between replicates"):
            assert project.compare("a", "b", test=test)["p_value"].isna().all()


def test_the_dye_is_allowed_for_unless_it_is_confounded(tmp_path):
    quantities, sheet = simulate_table({"a": 4, "b": 4}, 200)
    sheet["Dye"] = ["Cy3", "Cy3", "Cy3", "Cy5", "Cy5", "cy5", "Cy5", "Cy3"]
    quantities.loc[1, sheet["sample"][sheet["Dye"] == "Cy3"]] *= 16
    project = imported(tmp_path, quantities, sheet)
    allowed, ignored = (project.compare("a", "b", ignore_dye=flag) for flag in (False, True))
    assert allowed.attrs["parameters"]["dye"] == "allowed for"
    assert abs(by_rspot(allowed)["log2_fold_change"][1]) < 0.7
    assert by_rspot(ignored)["log2_fold_change"][1] < -1.3
    project.exclude("a-4", "b-4")
    with pytest.warns(O2pdbWarning, match="dye is confounded"):
        assert project.compare("a", "b").attrs["parameters"]["dye"] == "confounded"


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    quantities, sheet = simulate_table({"a": 3, "b": 3}, 30)
    sheet = sheet.assign(lab=list("xxxyyy"), day=list("ppqpqq"), age=["1", "2", "3", "4", "5", ""])
    project = imported(tmp_path_factory.mktemp("designed"), quantities, sheet)
    project.define("condition", "mixed", ["a-1", "b-1"])
    return project


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a", "two or more conditions"),
        ("a a", "named twice"),
        ("a mixd", "Did you mean 'mixed'"),
        ("a mixed", "'a-1' is in both"),
        ("a b --test wellch", "Did you mean 'welch'"),
        ("a b --normalize reference", "reference:LIST"),
        ("a b --batch lab", "confounded"),
        ("a b --batch dya", "Did you mean 'day'"),
        ("a b --paired day", "not pairs"),
        ("a b --covariate day", "plain number"),
        ("a b --covariate age", "no 'age' for b-3"),
        ("a b --batch day --test welch", "cannot allow"),
        ("a b --filter max_cv=30", "0.5 for 50%"),
        ("a b --filter min_area=3", "no areas"),
        ("a b --filter min_quantity=1e99", "No Rspot passes"),
        ("a b --filter min_quantity", "NAME=VALUE"),
    ],
)
def test_a_doubtful_request_is_refused(designed, arguments, message):
    result = cli("compare", designed.path, *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_compare_answers_while_another_program_reads(designed):
    hold = "import duckdb, sys; c = duckdb.connect(sys.argv[1], True); print(flush=True); input()"
    command = [sys.executable, "-c", hold, designed.database]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.warns(O2pdbWarning, match="not stored"):
            assert designed.compare("a", "b")["p_value"].count() == 30
        holder.communicate(b"\n")


def test_changes_in_simulated_gels_are_found(project, truth):
    called = project.compare("control", "treated").query("q_value < 0.05")
    places = project.sql("select rspot_id, x, y from expression where sample = 'treated-1'")
    called, real = called.merge(places), truth[truth["sample"] == "treated-1"]
    gaps = called[["x", "y"]].to_numpy()[:, None] - real[["x", "y"]].to_numpy()
    effects = real["effect"].to_numpy()[np.hypot(*gaps.T).argmin(axis=0)]
    assert len(called) >= 8
    assert (np.sign(effects) == np.sign(called["log2_fold_change"])).mean() >= 0.8


@pytest.mark.parametrize("blank", ["NA", "n/a", "-"])
def test_samples_without_a_pair_are_not_paired_with_each_other(tmp_path, blank):
    quantities, sheet = simulate_table({"a": 3, "b": 3}, 10)
    project = imported(tmp_path, quantities, sheet.assign(patient=["1", "2", blank] * 2))
    with pytest.raises(O2pdbError, match="gives no 'patient' for a-3, b-3"):
        project.compare("a", "b", paired="patient")
