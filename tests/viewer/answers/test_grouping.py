"""What the names of files are taken to say."""

import pytest

from o2pdb.viewer.answers.grouping import proposal


def proposed(names, column):
    cells = proposal(dict.fromkeys(names.split()))
    return [cells.get(name, {}).get(column) for name in names.split()]


@pytest.mark.parametrize(
    ("names", "groups"),
    [
        ("control_1 Control_2 treated_1 treated_2", "control,treated"),
        ("WT-a WT-b WT-c KO-a KO-b KO-c", "WT,KO"),
        ("ctrlA ctrlB KälteA KälteB", "ctrl,Kälte"),
        ("S1 S2 R_1 R_2", "S,R"),
        ("P1_normal P2_normal P1_tumor P2_tumor", "normal,tumor"),
        ("2024-03-11_ctrl_1 2024-03-12_ctrl_2 2024-03-11_heat_1 2024-03-14_heat_2", "ctrl,heat"),
        ("11Mar24_ctrl 12Mar24_ctrl 11Mar24_heat 12Mar24_heat", "ctrl,heat"),
        ("0.5mM_1 0.5mM_2 5mM_1 5mM_2", "0.5mM,5mM"),
        ("day1_rep1 day1_rep2 day7_rep1 day7_rep2", "day1,day7"),
        (
            "WT_T0_r1 WT_T0_r2 WT_T2_r1 WT_T2_r2 KO_T0_r1 KO_T0_r2 KO_T2_r1 KO_T2_r2",
            "WT T0,WT T2,KO T0,KO T2",
        ),
        ("WT_+Fe_1 WT_+Fe_2 WT_-Fe_1 WT_-Fe_2 KO_-Fe_1 KO_-Fe_2", "WT +Fe,WT -Fe,KO -Fe"),
        ("p53++_1 p53++_2 p53+-_1 p53+-_2", "p53++,p53+-"),
        ("mut1_1 mut1_2 mut2_1 mut2_2 wt_1 wt_2", "mut1,mut2,wt"),
        ("control treated", "control,treated"),
    ],
)
def test_groups(names, groups):
    size = len(names.split()) // len(groups.split(","))
    assert proposed(names, "condition") == [each for each in groups.split(",") for _ in range(size)]
    assert set(proposed(names, "specimen")) == {None}


@pytest.mark.parametrize(
    "names",
    [
        "",
        "only",
        "gel1 gel2 gel3 gel4",
        "gel_a gel_b gel_c",
        "gel1a gel1b gel2a gel2b",
        "IMG_0012 IMG_0013 IMG_0014",
        "anna bob carl dora emil",
        "11.03.2024_gel1 11.03.2024_gel2 12.03.2024_gel3 12.03.2024_gel4",
        "2024-03-11_1 2024-03-11_2 2024-03-12_1 2024-03-12_2",
    ],
)
def test_names_that_say_nothing(names):
    assert proposal(dict.fromkeys(names.split())) == {}


@pytest.mark.parametrize(
    ("specimen", "again"), [("{}{}", ("_rep1", "_rep2")), ("{}_mouse{}", "ab")]
)
def test_repeated_gels_of_a_specimen(specimen, again):
    specimens = [specimen.format(group, n) for group in ("ctrl", "ko") for n in (1, 2)]
    names = " ".join(each + ending for each in specimens for ending in again)
    assert proposed(names, "condition") == ["ctrl"] * 4 + ["ko"] * 4
    assert proposed(names, "specimen") == [each for each in specimens for _ in again]


def test_dige_with_a_dye_swap():
    names = "Gel1_Cy2_std Gel1_Cy3_ctrl Gel1_Cy5_drug Gel2_Cy2_std Gel2_Cy3_drug Gel2_Cy5_ctrl"
    assert proposed(names, "gel") == ["Gel1"] * 3 + ["Gel2"] * 3
    assert proposed(names, "dye") == ["Cy2", "Cy3", "Cy5"] * 2
    assert proposed(names, "standard") == ["yes", None, None] * 2
    assert proposed(names, "condition") == [None, "ctrl", "drug", None, "drug", "ctrl"]
    assert proposed("control_1-Cy3 heat_1-Cy5 control_2-Cy5 heat_2-Cy3", "gel") == list("1122")
    assert set(proposed("g1-Cy3 g1-Cy5 g2-Cy3 g2-Cy5", "condition")) == {None}


def test_folders_are_groups():
    files = {
        f"gel{n}": f"ppx/{group}/gel{n}.tif" for n, group in enumerate(["wt", "wt", "ko", "ko"])
    }
    assert [own["condition"] for own in proposal(files).values()] == ["wt", "wt", "ko", "ko"]
