"""Technical replicates."""

import warnings

import numpy as np
import pandas as pd
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo.tables import simulate_study, simulate_table
from support.queries import rows
from support.table_projects import by_rspot, imported


def sheet_of(names, **columns):
    return pd.DataFrame({"sample": names, "condition": [name[0] for name in names], **columns})


def resheet(project, sheet):
    sheet.to_csv(project.path / "samples.csv", index=False)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    table, sheet = simulate_study(12, 1500, seed=3)
    return imported(tmp_path_factory.mktemp("study"), table, sheet, "none"), sheet


def test_logs_are_averaged_and_presence_goes_by_half_of_the_gels(tmp_path):
    table = "spot,a1,a2,a3,a4,b1,b2\n1,2,8,,16,64,64\n2,4,,,4,4,8\n3,5,6,7,8,9,9"
    sheet = sheet_of(
        ["a1", "a2", "a3", "a4", "b1", "b2"], Specimen=["x", "X", "x", "y", "NA", "NA"]
    )
    project = imported(tmp_path, table, sheet, "none")
    result = by_rspot(project.compare("a", "b"))
    assert result.loc[1, ["log2_fold_change", "n_a", "n_b", "present_a"]].tolist() == [3, 2, 2, 2]
    assert result.loc[2, ["n_a", "present_a"]].tolist() == [2, 1]
    query = "select n_samples, n_specimens from csamples where rspot_id = 3 order by condition"
    assert rows(project, query) == [(4, 2), (2, 2)]


def test_every_analysis_counts_specimens(study):
    project, sheet = study
    for result in (project.pca(), project.cluster("samples")):
        assert sorted(result["sample"]) == sorted(set(sheet["specimen"]))
        assert f"(12 specimens, {len(sheet)} samples)" in result.attrs["parameters"]["design"]
    assert project.similar(1)["n"].max() == 12


def test_the_two_kinds_of_variation_and_what_more_gels_buy(study):
    project, _ = study
    power = project.power("control", "treated", fold=1.5)
    found = power.attrs["parameters"]
    # The simulated SDs of log2 have a median of 0.265 between specimens, and half that within.
    assert found["biological_cv"] == pytest.approx(0.185, rel=0.08)
    assert found["technical_cv"] == pytest.approx(0.092, rel=0.08)
    by_size = power.set_index("samples_per_condition")
    one, three = by_size["power_with_1_gel"], by_size["power_with_3_gels"]
    assert one[6] < by_size["power_at_q"][6] < three[6] < one[12]
    assert (
        project.compare("control", "treated").attrs["parameters"]["variation"] == found["variation"]
    )


def test_a_dye_swap_within_specimens_cancels(tmp_path):
    table, _ = simulate_table({"a": 5, "b": 5}, 60)
    dyes = np.array(["Cy3", "Cy5", "Cy3", "Cy5", "Cy3", "Cy5", "Cy3", "Cy5", "Cy3", "Cy5"])
    sheet = sheet_of(list(table), specimen=list("ppqqrssttu"), dye=dyes)
    plain = by_rspot(imported(tmp_path / "1", table, sheet, "none").compare("a", "b"))
    dyed = by_rspot(
        imported(tmp_path / "2", table * np.where(dyes == "Cy5", 3, 1), sheet, "none").compare(
            "a", "b"
        )
    )
    np.testing.assert_allclose(dyed["p_value"], plain["p_value"], rtol=1e-6)


def test_a_specimen_has_one_condition_unless_it_is_the_pair(tmp_path):
    table, _ = simulate_table({"a": 4, "b": 4}, 20)
    project = imported(tmp_path, table, sheet_of(list(table), specimen=list("ppqqqrss")))
    with pytest.raises(O2pdbError, match="specimen 'q' is in 'a', 'b'"):
        project.compare("a", "b")
    resheet(project, sheet_of(list(table), specimen=list("ppqrppqr")))
    assert set(project.compare("a", "b", paired="specimen")["n"]) == {6}
    resheet(project, sheet_of(list(table), specimen=list("12341234")))
    with pytest.warns(O2pdbWarning, match="--paired specimen"):
        assert set(project.compare("a", "b")["n"]) == {8}
    resheet(project, sheet_of(list(table), specimen=list("ppppqqqq")))
    with pytest.raises(O2pdbError, match="no biological replicates"):
        project.compare("a", "b")


NUMBERED = ["a1", "a2", "a3", "a4", "b1", "b2", "b3", "b4"]
REPEATS = [f"{g}{n}_rep{r}" for g in "ab" for n in (1, 2) for r in (1, 2)]


@pytest.mark.parametrize(
    ("names", "columns", "said"),
    [
        (NUMBERED, {"Mouse": list("ppqqrrss")}, "a1, a2 have the same 'Mouse'"),
        (NUMBERED, {"Tier": list("ppqqrrss")}, "the same 'Tier'"),
        (NUMBERED, {"patient": list("ppqqppqq")}, "the same 'patient'"),
        (NUMBERED, {"tech. rep.": [1, 2] * 4}, "suggests technical replicates"),
        (REPEATS, {}, "a1_rep1, a1_rep2"),
        ([f"{g}-{n}{r}" for g in "ab" for n in (1, 2) for r in "ab"], {}, "names a-1a, a-1b"),
        ([f"{g}{n}.{r}" for g in "ab" for n in (1, 2) for r in (1, 2)], {}, "names a1.1, a1.2"),
        (REPEATS, {"specimen": ["p", "p", *[""] * 6]}, "a2_rep1, a2_rep2"),
        (REPEATS, {"specimen": [*"ppqqrrs", ""]}, "b2_rep1, b2_rep2"),
        (REPEATS, {"weight": [20, 20, 21, 21, 20, 20, 23, 23]}, "a1_rep1, a1_rep2"),
        (REPEATS, {"replicate": [1, 1, 2, 2] * 2}, "a1_rep1, a1_rep2"),
        ([f"{name}_Cy3" for name in REPEATS], {}, "names a1_rep1_Cy3"),
        ([f"{g}1_rep{r}" for g in "ab" for r in range(4)], {}, "names a1_rep0"),
        (NUMBERED, {"mouse": [*"ppqqrrs", ""]}, "the same 'mouse'"),
        (NUMBERED, {"specimen": ["m 1", "m1", *"qqrrss"]}, "'m 1', 'm1' count as different"),
        (NUMBERED, {"specimen": list("ppqqrrss"), "day": [0, 7] * 4}, "differ in 'day'"),
        (NUMBERED, {"patient_sex": list("fm") * 4, "extraction": ["TCA"] * 8}, None),
        (REPEATS, {"specimen": list("pqrstuvw")}, None),
        (NUMBERED, {"dose": [0, 0, 1, 1, 3, 3, 9, 9]}, None),
        ([f"{g}_rep{r}" for g in "ab" for r in range(4)], {}, None),
        (
            [f"{g}_day{n}_{r}" for g in "ab" for n in (1, 2) for r in (1, 2)],
            {"day": [1, 1, 2, 2] * 2},
            None,
        ),
        (NUMBERED, {"sex": list("ffmmffmm"), "lab": ["x"] * 8, "mouse": list("pqrstuvw")}, None),
    ],
)
def test_replicates_that_were_not_declared(tmp_path, names, columns, said):
    table = simulate_table({"a": 8}, 12)[0].set_axis(names, axis=1)
    project = imported(tmp_path, table, sheet_of(names, **columns))
    with warnings.catch_warnings(record=True, action="always") as caught:
        kept = project.compare("a", "b").attrs["parameters"]["warnings"]
    assert kept == [str(each.message) for each in caught]
    assert [said in str(each.message) for each in caught] == [True] * bool(said)
