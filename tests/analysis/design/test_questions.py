"""Subsets, other columns, interactions, trends and repeated measures."""

import numpy as np
import openpyxl
import pytest

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.demo.benchmark_mining import DESIGNS
from o2pdb.demo.tables import simulate_study
from support.commands import cli
from support.queries import rows
from support.table_projects import by_rspot, imported

pytestmark = pytest.mark.filterwarnings("ignore:.*have the same")

BOTH = ("control", "treated")


@pytest.fixture(scope="module")
def unchanged(tmp_path_factory):
    """By whether animals are sampled again, a project with replicates and gaps."""
    studies = {False: {}, True: {"days": (0, 2, 7), "between_animals": 1}}
    return {
        key: imported(
            tmp_path_factory.mktemp("null"), *simulate_study(12, 6000, missing=0.2, **own)
        )
        for key, own in studies.items()
    }


@pytest.mark.parametrize("name", DESIGNS)
def test_without_a_change_one_spot_in_twenty_has_p_under_a_twentieth(unchanged, name):
    is_repeated, groups, options = DESIGNS[name]
    p_values = unchanged[is_repeated].compare(*groups, **options)["p_value"].dropna()
    assert len(p_values) > 5000
    assert 0.04 < (p_values < 0.05).mean() < 0.06


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Spot 1 doubles in treated males, 2 doubles every 7 days, and 3 is only in treated males."""
    table, sheet = simulate_study(8, 60, days=(0, 7, 14))
    is_chosen = ((sheet["condition"] == "treated") & (sheet["sex"] == "m")).to_numpy()
    table.loc[1], table.loc[2] = 1000.0 * (1 + is_chosen), 1000 * 2 ** (sheet["day"].to_numpy() / 7)
    table.loc[3] *= is_chosen
    sheet = sheet.assign(time=sheet["day"].astype(str) + " d", lab="x", arm=sheet["condition"])
    sheet["late"] = sheet["day"].where(sheet["day"] > 0)
    number = sheet["animal"].str[1:].astype(int)
    sheet["cage"], sheet["weight"] = number // 2, number + 9 * (number % 2)
    sheet["hyphened"] = "day-" + sheet["day"].astype(str)
    sheet["grouped"] = sheet["day"].map({0: "0", 7: "10", 14: "1,000"})
    sheet["drug"] = sheet["condition"].map({"control": "-", "treated": "+"})
    sheet["amount"] = sheet["day"].map({0: "0,25 uM", 7: "0,5 uM", 14: "2 uM"})
    return imported(tmp_path_factory.mktemp("study"), table, sheet, "none")


def test_each_effect_is_what_its_sentence_says(study):
    result = study.compare(*BOTH, interaction="sex")
    assert by_rspot(result).loc[1, "log2_fold_change"] == pytest.approx(1)
    assert result.attrs["parameters"]["design"].endswith(
        "the change of treated over control with sex m, less that with sex f "
        "(difference in log2 fold change)."
    )
    row = by_rspot(result).loc[3]
    assert (row["only_in"], row["note"]) == ("treated, sex m", "absent throughout control, sex f")
    assert np.isnan(row["p_value"])
    result = study.compare(trend="time", where={"condition": "control"})
    assert by_rspot(result).loc[2, "log2_fold_change"] == pytest.approx(1 / 7)
    assert result.attrs["parameters"]["unit"] == "log2 fold change per d"
    row = by_rspot(study.compare(by="time")).loc[2]
    assert (row["log2_fold_change"], row["lowest"], row["highest"]) == (
        pytest.approx(2),
        "0 d",
        "14 d",
    )
    for column, order in (("drug", ["-", "+"]), ("amount", ["0,25 uM", "0,5 uM", "2 uM"])):
        assert study.compare(by=column).attrs["parameters"]["conditions"] == order


@pytest.mark.parametrize(
    ("groups", "options", "said", "specimens"),
    [
        ((), {"trend": "late"}, "no 'late' in the sample sheet, so left out", 16),
        ((), {"by": "late"}, "no 'late' in the sample sheet, so left out", 16),
        ((), {"trend": "weight"}, "differ in 'weight' and are pooled", 24),
        (BOTH, {"repeated": "cage"}, "numbers only start again", 24),
    ],
)
def test_what_could_mislead_is_told(study, groups, options, said, specimens):
    with pytest.warns(O2pdbWarning, match=said):
        assert study.compare(*groups, **options)["n"].max() == specimens


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        ((), {}, "Name two or more conditions"),
        ((), {"by": "lab"}, "only one lab"),
        (("f", "x"), {"by": "sex"}, "no sample whose sex is 'x'"),
        (BOTH, {"where": {"sex": "w"}}, "no sample whose sex is 'w'"),
        (BOTH, {"where": {"arm": "control"}}, "No sample of 'treated' is left"),
        (BOTH, {"where": "sex=f"}, "by column"),
        (BOTH, {"interaction": "lab"}, "cannot show whether the effect differs"),
        (BOTH, {"interaction": "arm"}, "no 'treated' sample with the arm 'control'"),
        (BOTH, {"interaction": "sex", "paired": "animal"}, "confounded with the interaction"),
        (BOTH, {"interaction": "run"}, "specimen .* is in"),
        (
            BOTH,
            {"interaction": "sex", "where": {"day": 0, "animal": ["m0", "m1", "m2", "m3"]}},
            "no biological",
        ),
        (BOTH, {"repeated": "arm"}, "two or more in each group"),
        (BOTH, {"repeated": "run"}, "differ in 'run'"),
        (BOTH, {"repeated": "animal", "test": "welch"}, "Use moderated"),
        (BOTH, {"where": {"sex": []}}, "no value of 'sex'"),
        (BOTH, {"interaction": "condition"}, "by 'condition' itself"),
        ((), {"trend": "hyphened"}, "may be a minus sign"),
        ((), {"trend": "grouped"}, "'1,000' is no number, or can be read in two ways"),
        ((), {"trend": "sex"}, "plain number.*--by"),
        ((), {"trend": "day", "where": {"day": 7}}, "no trend"),
        ((), {"trend": "day", "batch": "time"}, "confounded with 'day'"),
        ((), {"trend": "day", "interaction": "time"}, "only one day with the time"),
    ],
)
def test_a_design_that_cannot_answer_is_refused(study, groups, options, message):
    with pytest.raises(O2pdbError, match=message):
        study.compare(*groups, **options)


def test_the_command_the_store_the_exports_and_the_report(study, tmp_path):
    done = cli(
        "compare",
        study.path,
        "--trend",
        "day",
        "--where",
        "sex=f",
        "--where",
        "Sex=m",
        "--repeated",
        "animal",
    )
    name = "trend with day (where sex=f or m, repeated by animal)"
    ((design, effect),) = rows(
        study, f"select design, effect from stored_analyses where analysis = '{name}'"
    )
    assert design in done.stderr and "repeated measures of each animal" in design
    assert effect == "the slope against day (log2 fold change per unit of day)"
    study.export("xlsx", tmp_path / "out.xlsx")
    assert design in [
        cell
        for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["parameters"].values
        for cell in row
    ]
    labels = [each.get_text() for each in study.plot("volcano").legends[0].texts]
    assert labels[0].startswith("rises with day")
    study.sql(f"delete from analyses where name <> '{name}'", write=True)
    study.compare(*BOTH, interaction="sex")
    study.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<th>log2 fold change per unit of day</th>" in page and "interaction with sex" in page
