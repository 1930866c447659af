"""The job from scans or a table to downloads, in headless Chromium."""

import re

import numpy as np
import pandas as pd
import pytest
import tifffile
from playwright.sync_api import expect

import o2pdb
from support.pages import MARKUP, arrive, downloaded, go, step, told
from support.table_projects import simulated as simulated_table

DROP = """(files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, bytes] of files)
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
}"""
PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
}"""
pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def press(page, words):
    page.get_by_role("button", name=words).click()


def drop(page, files):
    page.evaluate(DROP, [[name, list(content)] for name, content in files.items()])


def listed(page):
    return [int(each) for each in page.locator("#changes td:nth-child(2)").all_inner_texts()]


def test_from_a_folder_of_scans_to_a_report_and_a_pick_list_by_clicks_alone(fresh, view):
    (fresh.path / "samples.csv").unlink()
    page = view(fresh)
    expect(page.locator("#cards canvas[data-drawn]")).to_have_count(6)
    expect(step(page, "gels")).to_contain_text("needs groups")
    expect(step(page, "results")).to_be_disabled()
    expect(page.get_by_label("Group of treated-2")).to_have_value("treated")
    press(page, "Save and go on")
    page.click("#start-run")
    press(page, "Check the alignment")
    press(page, "Next place")
    press(page, "Next: Spots")
    press(page, "Next: Results")
    expect(page.locator("#question")).to_have_text("treated against control")
    page.locator("#changes tr.linked").first.click()
    first, second, *rest = listed(page)
    page.click("#accept")
    expect(page.locator("#numbers h1")).to_have_text(f"Spot {second}")
    page.click("#reject")
    expect(page.locator("#verdict")).to_contain_text("1 accepted · 1 rejected")
    press(page, "Next: Export")
    expect(page.locator("#picked")).to_contain_text(f"The {1 + len(rest)} hits")
    report = downloaded(page, "Download the report").read_text(encoding="utf-8")
    picks = pd.read_csv(downloaded(page, "Download the pick list"), sep="\t")

    changes = fresh.compare("control", "treated").query("q_value < 0.05")
    assert [first, second, *rest] == changes["rspot_id"].tolist() and len(rest) > 5
    assert sorted(picks["Spot"]) == sorted([first, *rest])
    assert "treated vs control" in report and f"Spot {first}" in report
    sheet = pd.read_csv(fresh.path / "samples.csv", encoding="utf-8-sig")
    assert sheet["condition"].tolist() == ["control"] * 3 + ["treated"] * 3
    go(page, "history")
    expect(page.locator("#commands")).to_contain_text("o2pdb export")


def test_scans_are_added_to_an_empty_folder_and_a_broken_one_is_told_of(simulated, tmp_path, view):
    (folder := tmp_path / "empty").mkdir()
    page = view(o2pdb.open(folder))
    scans = sorted((simulated[0] / "ppx").iterdir())[:3]
    with page.expect_file_chooser() as choosing:
        press(page, "Choose files")
    choosing.value.set_files(scans[:2])
    expect(page.locator("#cards .count")).to_have_count(2)
    assert [each.read_bytes() for each in sorted((folder / "ppx").iterdir())] == [
        each.read_bytes() for each in scans[:2]
    ]

    page.get_by_role("article", name="control-2").get_by_text("Make reference").click()
    expect(page.get_by_role("article", name="control-2")).to_contain_text("Reference")
    (folder / "ppx" / scans[2].name).write_bytes(scans[2].read_bytes()[:500])
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#cards article")).to_have_count(3)
    go(page, "run")
    page.click("#start-run")
    expect(page.locator("#run-said")).to_contain_text("control-3 is left out")
    expect(page.locator("#run-table")).to_contain_text("control-2 (reference)")

    go(page, "gels")
    page.get_by_label("Remove control-3").click()
    page.locator("dialog[open]").get_by_role("button", name="Remove").click()
    expect(page.locator("#cards article")).to_have_count(2)
    drop(page, {scans[2].name: scans[2].read_bytes(), "notes.docx": b"\0notes"})
    told(page, "notes.docx is in no format")
    expect(page.locator("#cards .thumbnail:enabled")).to_have_count(3)


def test_an_excluded_gel_is_marked_everywhere_and_leaves_the_comparison(project, view):
    page = view(project, "gels")
    card = page.get_by_role("article", name="treated-3")
    card.get_by_text("Exclude").click()
    expect(card).to_contain_text("Excluded")
    expect(page.locator("#grid")).to_contain_text("treated-3 Excluded")
    for screen, part in (("run", "#run-table"), ("alignment", "#aligned"), ("spots", "#only")):
        go(page, screen)
        expect(page.locator(part)).to_contain_text("treated-3 (excluded)")
    go(page, "results")
    changes = project.compare("control", "treated")
    assert changes.attrs["parameters"]["samples"]["treated"] == ["treated-1", "treated-2"]
    assert listed(page) == changes.query("q_value < 0.05")["rspot_id"].tolist()
    page.keyboard.press("ArrowDown")
    expect(page.locator("#numbers")).to_contain_text("(excluded) treated-3")
    expect(page.locator("#seen")).to_contain_text("of 5 gels")
    go(page, "export")
    values = pd.read_csv(downloaded(page, "Quantities (CSV)"))
    assert set(values.query("is_excluded")["sample"]) == {"treated-3"}


def test_undo_takes_back_the_latest_change_and_no_download_is_outdated(project, view):
    first = project.compare("control", "treated")["rspot_id"].iloc[0]
    project.edit("remove-rspot", rspot=first)
    page = view(project, "gels")
    page.get_by_role("article", name="treated-3").get_by_text("Exclude").click()
    expect(page.locator("#undo")).to_have_attribute("title", "Undo: Excluded treated-3")
    page.click("#undo")
    told(page, "Undone: Excluded treated-3")
    go(page, "export")
    press(page, "Hits (CSV)")
    hits = pd.read_csv(downloaded(page, "Apply and download"))
    assert first not in set(hits["rspot_id"]) and hits["n"].max() == 6
    assert hits["fold_change"].to_numpy() == pytest.approx(2 ** hits["log2_fold_change"])


def test_a_dropped_table_is_read_otherwise_and_cells_are_pasted_by_name(tmp_path, view):
    page = view(project := o2pdb.open(tmp_path))
    rows = [f"{n},{100 * n},{110 * n},{300 * n},{310 * n},{205 * n}" for n in range(1, 9)]
    drop(page, {"volumes.csv": "\n".join(["spot,p,q,r,s,t", *rows]).encode()})
    press(page, "Read it otherwise")
    page.get_by_label("Columns").fill("t=annotation")
    page.locator("dialog[open]").get_by_role("button", name="Add").click()
    press(page, "That is right")
    expect(page.locator("#grid tbody tr")).to_have_count(4)

    cell = page.get_by_label("Group of p")
    cell.evaluate(PASTE, "condition\r\na\r\na\r\nb\r\nb\r\n")
    expect(page.locator("#group-sizes")).to_have_text("a: 2 samples · b: 2 samples")
    cell.evaluate(PASTE, "Sample\tsex\tGroup\ns\tf\tc\nP.tif\tm\tc")
    press(page, "Save and go on")
    arrive(page, "results")
    sheet = project.describe().fillna("")
    assert (sheet["condition"] + sheet["sex"]).tolist() == ["cm", "a", "b", "cf"]


def test_limits_keys_lists_and_plots_follow_the_comparison(project, view):
    changes = project.compare("control", "treated")
    page = view(project)
    bounds = page.locator("#changes td:nth-child(3)").filter(has_text=re.compile("^> "))
    expect(bounds).to_have_count(len(changes.query("is_bound and q_value < 0.05")))
    assert bounds.count() > 0
    for box, text in (("#max-q", "0.01"), ("#min-fold", "3")):
        page.click(box, click_count=3, position={"x": 8, "y": 10})
        page.keyboard.type(text + "\n")
    is_hit = (changes["q_value"] < 0.01) & (changes["log2_fold_change"].abs() >= np.log2(3))
    hits = changes["rspot_id"][is_hit].tolist()
    assert listed(page) == hits and 3 < len(hits) < (changes["q_value"] < 0.05).sum()
    for key in ("ArrowDown", "a", "r", "ArrowDown", "ArrowUp"):
        page.keyboard.press(key)
    expect(page.locator("#numbers h1")).to_have_text(f"Spot {hits[2]}")
    page.click("#list-shown")
    press(page, "Save the list")
    told(page, "The list picks has")
    lists = project.sql("from listed_rspots").groupby("rspot_list")["rspot_id"].agg(set).to_dict()
    assert lists == {"accepted": {hits[0]}, "rejected": {hits[1]}, "picks": {*hits} - {hits[1]}}

    press(page, "Heat map")
    expect(page.locator("#plot-words")).to_contain_text("by sample")
    page.click("#plot", position={"x": 60, "y": 26})
    expect(page.locator("#only option:checked")).to_contain_text("control-1")
    press(page, "PCA")
    expect(page.locator("#plot-words")).to_contain_text("Replicates should lie together")

    go(page, "export")
    book = pd.read_excel(
        downloaded(page, "Excel workbook"),
        "treated vs control",
        index_col="rspot_id",
        engine="openpyxl",
    )
    assert book["verdict"].dropna().to_dict() == {hits[0]: "accepted", hits[1]: "rejected"}
    assert pd.read_csv(downloaded(page, "Hits (CSV)"))["rspot_id"].tolist() == hits[:1] + hits[2:]
    page.reload()
    arrive(page, "export")
    expect(page.locator("#exported")).to_contain_text("q < 0.01, fold ≥ 3")


def test_a_table_gets_a_column_a_design_and_a_normalisation(tmp_path, view):
    project = simulated_table(tmp_path, {"a": 3, "b": 3}, 40)
    page = view(project, "gels")
    press(page, "Add column")
    page.get_by_label("Its name").fill("dose")
    page.keyboard.press("Enter")
    page.get_by_label("dose of").first.click()
    for dose in "012012":
        page.keyboard.type(dose + "\n")
    press(page, "Save and go on")
    arrive(page, "results")
    expect(page.locator("#plot")).to_be_visible()
    expect(page.locator("#stage")).to_be_hidden()
    page.click("#open-design")
    page.get_by_label("Role of dose").select_option("trend")
    page.get_by_label("Normalisation").select_option("quantile")
    page.locator("dialog[open]").get_by_role("button", name="Compare").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#question")).to_have_text("Trend with dose")
    page.select_option("#shown-rows", "all")
    assert listed(page) == project.compare(trend="dose", normalize="quantile")["rspot_id"].tolist()
    page.click("#changes th:text('Spot')")
    page.locator("#changes tr.linked").first.click()
    expect(page.locator("#numbers h1")).to_have_text("Spot 1")
    expect(page.locator("#profile")).to_be_visible()


def test_users_text_stays_text(project, view):
    page = view(project, "gels")
    for number in "123":
        page.get_by_label(f"Group of treated-{number}").fill(MARKUP)
    go(page, "results")
    expect(page.locator("#question")).to_contain_text(MARKUP)
    page.locator("#changes tr.linked").first.click()
    expect(page.locator("#mosaic")).to_contain_text(MARKUP)
    page.fill("#value", MARKUP)
    page.press("#value", "Enter")
    expect(page.locator("#changes tr.chosen")).to_contain_text(MARKUP)
    page.fill("#list-name", MARKUP)
    page.press("#list-name", "Enter")
    expect(page.locator("#tags")).to_contain_text(MARKUP)
    go(page, "history")
    expect(page.locator("#commands")).to_contain_text(MARKUP)
    go(page, "sql")
    page.fill("#query", "from listed_rspots")
    page.click("#run-query")
    expect(page.locator("#sql-result tr.chosen")).to_contain_text(MARKUP)
    assert MARKUP in downloaded(page, "Download CSV").read_text(encoding="utf-8")
    assert page.locator("img").count() == 0


def test_a_mirrored_gel_is_put_right_with_one_click(project, view):
    (scan,) = project.path.glob("ppx/treated-2.*")
    tifffile.imwrite(scan, tifffile.imread(scan)[:, ::-1])
    page = view(project, "run")
    page.click("#start-run")
    expect(page.locator("#run-said")).to_contain_text("it lies mirrored against the reference gel")
    press(page, "Put it right and run")
    expect(page.locator("#run-title")).to_contain_text("measured on 6 gels")
    assert project.describe().set_index("sample")["orientation"]["treated-2"] == "mirrored"
