"""Changing the sample sheet through `Project.describe`."""

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.store.names import tidy
from support.runs import no_warnings

NAMES = ["007", "gel é", "Total"]


def scans(folder, names=NAMES):
    (project := o2pdb.open(folder / "p")).path.mkdir(exist_ok=True)
    for name in names:
        (project.path / f"{name}.tif").write_bytes(b"II*\0" + name.encode())
    return project


def cells(table):
    return {name: row.dropna().to_dict() for name, row in table.set_index("sample").iterrows()}


def backups(project):
    return [path.name for path in sorted(project.path.glob("*.bak"))]


def test_before_the_first_run_it_makes_no_database_and_the_run_follows_it(fresh):
    with pytest.warns(O2pdbWarning, match="kept as samples.csv.1.bak"):
        table = fresh.describe({"CONTROL-1": {"Condition": " drug ", "day": 2}})
    assert cells(table)["control-1"] == {"condition": "drug", "day": "2", "study": "simulated"}
    assert not fresh.database.exists()
    fresh.run(until="accession")
    assert cells(fresh.describe()) == cells(table)
    assert fresh.sql("select sample from sample_conditions where condition = 'drug'").size == 1


@pytest.mark.filterwarnings("ignore:The sample sheet is saved")
def test_after_a_run_the_sheet_overrides_an_earlier_edit_and_the_statistics_follow(project):
    project.edit("condition", sample="control-3", condition="odd")
    project.edit("condition", sample="treated-3", condition="odd")
    project.describe({"control-3": {"condition": "treated"}})
    used = project.compare("control", "treated").attrs["parameters"]["samples"]
    assert used["treated"] == ["control-3", "treated-1", "treated-2"]
    project.undo()
    assert project.describe()["condition"].tolist() == ["control"] * 2 + ["treated"] * 4


def test_an_imported_cell_can_be_changed_or_emptied_and_the_others_stay(small_table):
    table = small_table.describe({"a2": {"condition": "b"}, "b2": {"condition": None}})
    assert table["condition"].fillna("").tolist() == ["a", "b", "b", ""]
    assert list(small_table.matrix("b")) == ["a2", "b1"]


@pytest.mark.filterwarnings("ignore:.* names samples that the project does not have")
@pytest.mark.parametrize("name", ["samples.xlsx", "samples.csv", "Samples.CSV"])
def test_a_sheet_of_the_users_is_kept_and_all_it_says_is_carried_over(tmp_path, name):
    project = scans(tmp_path)
    rows = [["007", "a", "1,5"], ["007", "early", "1,5"], ["Total", "b", ""], ["later", "b", "3"]]
    sheet = pd.DataFrame([["gel é", "a", "ü; x"], *rows], columns=["Sample", "Condition", "Dose"])
    if name.endswith("xlsx"):
        sheet.to_excel(project.path / name, index=False)
    else:
        sheet.to_csv(project.path / name, index=False, sep=";", encoding="cp1252")
    before, said = (project.path / name).read_bytes(), cells(project.describe())
    with pytest.warns(O2pdbWarning, match=f"kept as {name}.1.bak"):
        table = project.describe({"Total": {"dose": "2"}})
    assert said["007"] == {"condition": "a, early", "Dose": "1,5"}
    assert cells(table) == said | {"Total": {"condition": "b", "Dose": "2"}}
    assert (project.path / f"{name}.1.bak").read_bytes() == before


def test_its_own_sheet_needs_no_backup_even_after_more_scans_have_come(tmp_path):
    scans(tmp_path).describe({"gel é": {"day": "1"}, "007": {"sex": "f"}})
    project = scans(tmp_path, ["new"])
    project.import_files(project.path / "new.tif")  # which makes a database without samples
    project.describe({"new": {"condition": "a"}})
    with no_warnings():
        project.describe({"007": {"Experiment date": "24.03.2024"}})
        project.describe({"007": {"sex": ""}})
    assert backups(project) == []


def test_dige_channels_of_a_table_become_ratios_once_they_are_described(small_table):
    channels = {
        name: {"gel": name[0], "dye": f"Cy{int(name[1]) + 1}", "standard": "yes" * ("1" in name)}
        for name in ("a1", "a2", "b1", "b2")
    }
    with pytest.raises(O2pdbError, match="same dye"):
        small_table.describe(channels | {"a2": channels["a1"]})
    small_table.describe(channels)
    assert small_table.matrix().loc[1].to_dict() == {"a1": 1, "a2": 3, "b1": 1, "b2": 1.5}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gel e": {"day": "1"}}, "Did you mean 'gel é'"),
        ({"Total": {"condition": "A"}}, "differ only in case"),
        ({"Total": {"condition": "a."}}, "differ only in case or form"),
        ({"007": {"orientation": "sideways"}}, "orientation cannot be"),
        ({"007": {"Sample name": "x"}}, "cannot head a column"),
        ({"007": {"day": [1, 2]}}, "one text or number"),
        ({"007": "a"}, "cells by sample"),
    ],
)
def test_a_mistake_is_explained_and_changes_nothing(tmp_path, changes, message):
    project = scans(tmp_path)
    (sheet := project.path / "samples.csv").write_text("sample,condition\n007,a\n")
    files = set(project.path.iterdir())
    with pytest.raises(O2pdbError, match=message) as refusal:
        project.describe(changes)
    assert "partial" not in str(refusal.value)
    assert (sheet.read_text(), set(project.path.iterdir())) == ("sample,condition\n007,a\n", files)


TEXTS = st.text("=+-@'\",;|\t\n 07aéµ", max_size=6)


def test_any_text_comes_back_as_it_was_given_and_is_no_formula(tmp_path):
    project = scans(tmp_path)

    @settings(max_examples=25)
    @given(TEXTS.map("{}x".format), TEXTS, TEXTS)
    @example("=A1", "=1+1", "007")
    @example("+/- drug", "'=1", 'say "a", or b')
    @example("a;b;c;d", "-", "1;2;3;4")
    def round_trip(heading, condition, value):
        (sheet := project.path / "samples.csv").unlink(missing_ok=True)
        table = project.describe({"007": {"condition": condition, heading: value}})
        wanted = {"condition": tidy(condition), tidy(heading): tidy(value)}
        assert cells(table)["007"] == {name: text for name, text in wanted.items() if text}
        written = pd.read_csv(sheet, header=None, dtype=str, keep_default_na=False).stack()
        assert not written.str.match("[=+@-]").any()

    round_trip()
