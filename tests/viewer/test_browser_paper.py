"""Calibrating, counting a coverage and taking away the map, in headless Chromium."""

import zipfile

import pandas as pd
import pytest
from playwright.sync_api import expect

from support.commands import cli
from support.masks import central_rspot, place_of, put_lanes
from support.pages import click, downloaded, go, told, use
from support.projects import copy_of
from support.queries import rows

PIS = "select pi, mw_kda from rspot_summary order by rspot_id"


def test_a_gel_is_calibrated_by_clicks_and_its_map_downloaded(view, project, tmp_path):
    put_lanes(project, "control-1", [(6, y) for y in (50, 150, 190, 250, 350)])
    copy = copy_of(project, tmp_path)
    page = view(project, "scales")
    page.click("#place-bands")
    told(page, "First give the ladder's weights")
    page.fill("#ph-left", "4")
    page.fill("#ph-right", "7,0")
    use(page, "place-strip")
    for x in (380, 20):
        click(page, 0, x, 200)
    told(page, "has its pI")
    page.fill("#weights", "160, 80, skip, 40, 20 kDa")
    page.get_by_role("button", name="Use the 5 bands found").click()
    told(page, "has its weight")
    page.fill("#weights", "160 20")
    use(page, "place-bands")
    for y in (60, 360):
        click(page, 0, 392, y)
    expect(page.locator("#ladders-given button")).to_have_count(2)
    click(page, 0, *place_of(project, rspot := central_rspot(project), "control-1"))
    page.fill("#known-pi", "5.6")
    page.press("#known-pi", "Enter")
    expect(page.locator("#known-given")).to_contain_text(f"Spot {rspot}, pI 5.6")
    ends = project.strip()[["ph", "x"]].to_numpy().ravel()
    assert ends == pytest.approx([4, 20, 7, 380], abs=1)

    go(page, "history")
    expect(page.locator("#commands")).to_contain_text("calibrate")
    for line in page.inner_text("#commands").splitlines():
        _, command, rest = line.replace(f"'{project.path}' ", "").split(" ", 2)
        assert cli(command, copy.path, *rest.split()).exit_code == 0
    pd.testing.assert_frame_equal(copy.sql(PIS), project.sql(PIS))

    go(page, "export")
    page.get_by_role("button", name="Map of the gel …").click()
    with zipfile.ZipFile(downloaded(page, "Download")) as both:
        figure, table = sorted(both.namelist())
        assert both.read(figure).startswith(b"%PDF")
        spots = pd.read_excel(both.open(table), engine="openpyxl")
        assert spots[["number", "pi", "mw_kda"]].notna().all(axis=None)
    assert downloaded(page, "Map at true size").read_bytes().startswith(b"%PDF")


def test_a_coverage_is_counted_overruled_and_kept(view, blotted, tmp_path):
    project = copy_of(blotted[0], tmp_path)
    page = view(project, "coverage")
    page.select_option("#right", label="rabbit")
    expect(page.locator("#blots")).to_have_text("goat")
    assert rows(project, "from stored_analyses") == []

    spots = blotted[0].plot("coverage", "stain", "rabbit").spots
    both = spots.query("on_stain and on_blot")
    expect(page.locator("#classes")).to_contain_text(f"{len(both)} both")
    rspot = both["rspot_id"].iloc[len(both) // 2]
    use(page, "overrule")
    click(page, 1, *place_of(project, rspot, "rabbit"))
    told(page, f"Counted spot {rspot} as not showing on rabbit")
    expect(page.locator("#classes")).to_contain_text(f"{len(both) - 1} both")
    saved = pd.read_csv(downloaded(page, "Spots (CSV)")).query("is_overruled and blot == 'rabbit'")
    assert saved[["rspot_id", "on_blot"]].to_numpy().tolist() == [[rspot, False]]
    page.click("#undo")
    expect(page.locator("#classes")).to_contain_text(f"{len(both)} both")

    page.fill("[name=threshold]", "40")
    page.press("[name=threshold]", "Enter")
    page.get_by_role("button", name="Add to the report").click()
    expect(page.locator("#keep-coverage")).to_have_text("Take out of the report")
    assert rows(project, "select parameters ->> 'threshold' from stored_analyses") == [("40",)]
    page.click("#keep-coverage")
    told(page, "no longer has")
    assert rows(project, "from stored_analyses") == []
