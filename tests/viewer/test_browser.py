"""Looking at gels and correcting them, in headless Chromium."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import o2pdb
from o2pdb.importers.inputs import input_kind
from support.doubts import put_in_doubt
from support.lcms_files import mzml, peptides, simulate, write
from support.masks import central_rspot, place_of, put_lanes, square
from support.pages import (
    STATE,
    apply,
    arrive,
    click,
    drag,
    find,
    go,
    on_screen,
    picture,
    pixels,
    pixels_in,
    show,
    step,
    told,
    use,
)
from support.table_projects import imported

WAITING_LANDMARKS = """async () => (await import("./common/state.js")).state.layers[1]
    .landmarks.filter((mark) => mark.number === "new").length"""
OUTLINED = """async (id) => (await import("./common/state.js")).state.layers[0].outlines
    .filter((line) => line.id === id).map((line) => [...line.points])"""
pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def central_pairs(project):
    return project.sql(
        "select spot_pairs.*, rspot_id from spot_pairs join expression "
        "on expression.sample = rsample and spot_nbr = r_spot_nbr "
        "where spot_pairs.sample = 'control-2' and spot_pairs.code = 'SP' "
        "order by abs(r_x - 200) + abs(r_y - 200) limit 5"
    ).itertuples()


def test_select_a_spot_add_a_landmark_apply_and_undo(project, view):
    page, pair = view(project, "pairs"), next(central_pairs(project))
    clicked = on_screen(page, 1, pair.s_x, pair.s_y)
    page.mouse.click(*clicked)
    expect(page.locator("#numbers h1")).to_have_text(f"Rspot {pair.rspot_id}")
    assert on_screen(page, 1, pair.s_x, pair.s_y) == pytest.approx(clicked, abs=1)
    expect(page.locator("#numbers")).to_contain_text(f"SP #{pair.r_spot_nbr} with")
    expect(page.locator("#mosaic h3")).to_have_text(["control", "treated"])
    expect(page.locator("#mosaic figure")).to_have_count(6)

    use(page, "add-landmark")
    click(page, 1, pair.s_x, pair.s_y)
    # The page reloads its data, as it does when an earlier edit has been stored.
    page.evaluate('import("./common/state.js").then((module) => module.loadProject(false))')
    click(page, 0, pair.r_x, pair.r_y)
    told(page, "Added a landmark")
    expect(page.locator("#apply")).to_be_visible()
    assert page.evaluate(WAITING_LANDMARKS) == 1
    apply(page)
    given = "select r_spot_nbr, s_spot_nbr from landmarks where is_given"
    assert project.sql(given).to_numpy().tolist() == [[pair.r_spot_nbr, pair.s_spot_nbr]]

    page.click("#undo")
    told(page, "Undone: Added a landmark")
    apply(page)
    assert project.sql(given).empty

    project.edit("annotate", rspot=pair.rspot_id, fields={"protein": "Actin"})
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#numbers h1")).to_contain_text("Actin")


def test_the_views_follow_each_other_and_every_control_changes_the_picture(analysed, view):
    page, pair = view(analysed, "pairs"), next(central_pairs(analysed))
    find(page, pair.rspot_id)
    page.mouse.move(*on_screen(page, 0, pair.r_x, pair.r_y))
    page.mouse.wheel(0, -200)
    drag(page, (600, 300), (620, 330))
    left, right = on_screen(page, 0, pair.r_x, pair.r_y), on_screen(page, 1, pair.s_x, pair.s_y)
    apart = page.evaluate("document.getElementById('right-gel').offsetLeft")
    assert [right[0] - apart, right[1]] == pytest.approx(left, abs=6)

    page.click("#fit")
    seen = [picture(page)]
    page.click("summary:text('Show')")
    for overlay in ("Pairing labels", "Pairing vectors", "Landmarks", "Landmark radii"):
        page.get_by_label(overlay, exact=True).check()
        seen.append(picture(page))
    page.click("summary:text('Contrast')")
    page.get_by_label("Gamma").first.fill("1.5")
    seen.append(picture(page))
    page.click("summary:text('Filter')")
    page.uncheck("#codes [value=US]")
    seen.append(picture(page))
    box = page.locator("#histogram").bounding_box()
    drag(page, (box["x"] + 36, box["y"] + 50), (box["x"] + 70, box["y"] + 50))
    seen.append(picture(page))
    page.click("#own-set")
    seen.append(picture(page))
    for mode in ("overlay", "flicker"):
        page.click(f"button[data-mode={mode}]")
        page.wait_for_selector(f"body[data-mode={mode}]")
        seen.append(picture(page))
    assert len(set(seen)) == len(seen)
    with page.expect_download() as saved:
        page.click("#save")
    assert Image.open(saved.value.path()).width > 1000
    assert input_kind(saved.value.path()) is None


def outlines(page, rspot_id):
    return [np.reshape(each, (-1, 2)) for each in page.evaluate(OUTLINED, int(rspot_id))]


def test_a_click_inside_an_outline_selects_its_rspot_and_outlines_follow_edits(project, view):
    page, (a, b, c, d, _) = view(project, "spots"), central_pairs(project)
    show(page, "control-2")
    assert pixels_in(page, (0, 114, 178)) > 200
    expect(page.locator("#legend")).to_be_hidden()
    (line,) = outlines(page, a.rspot_id)
    page.evaluate(
        """async (at) => {
            const pane = (await import("./gel/stage.js")).panes[0];
            pane.centre = pane.frame.toPixel(at);
            pane.zoomBy(12);
        }""",
        [a.s_x, a.s_y],
    )
    click(page, 0, *(0.85 * line[line[:, 1].argmin()] + 0.15 * line.mean(axis=0)))
    expect(page.locator("#numbers h1")).to_have_text(f"Spot {a.rspot_id}")

    last = project.sql("select max(rspot_id) from rspots").iat[0, 0]
    project.edit("remove-rspot", rspot=a.rspot_id)
    project.edit("merge-rspots", rspots=[b.rspot_id, c.rspot_id])
    project.edit("split-rspot", rspot=d.rspot_id, into=[(d.r_x + dx, d.r_y) for dx in (-2, 2)])
    project.edit("add-rspot", at=(30, 370))
    page.evaluate("dispatchEvent(new Event('focus'))")
    apply(page)
    assert outlines(page, a.rspot_id) == outlines(page, c.rspot_id) == []
    merged = np.vstack(outlines(page, b.rspot_id))
    for at in ((b.s_x, b.s_y), (c.s_x, c.s_y)):
        assert (merged.min(axis=0) < at).all() and (merged.max(axis=0) > at).all()
    new = project.sql(f"select rspot_id from rspots where rspot_id > {last}")["rspot_id"]
    assert len(new) >= 2
    assert all(outlines(page, each) for each in new)


def test_presence_and_doubt_are_shown(project, view):
    put_in_doubt(project, "control-1", (0, 0, 399, 399))
    rspot_id, seen = project.sql(
        "select rspot_id, n_present from rspot_presence where n_measured = 6 order by 2, 1 limit 1"
    ).iloc[0]
    page = view(project, "pairs")
    assert pixels_in(page, (204, 0, 153)) > 500
    find(page, rspot_id)
    expect(page.locator("#seen")).to_have_text(f"seen on {seen} of 6 gels")
    expect(page.locator("#numbers")).to_contain_text("in doubt here on control-1.")
    expect(page.locator("#numbers tr:has(td:text-is('?'))")).to_contain_text("control-1")


def test_a_sample_overlaid_on_itself_is_grey(analysed, view):
    page = view(analysed, "pairs")
    page.select_option("#right", index=0)
    page.click("button[data-mode=overlay]")
    page.wait_for_selector("body[data-mode=overlay]")
    colours = pixels(page)
    assert colours.min() < 50
    assert np.ptp(colours, axis=2).max() < 25  # multiplied inks would give about 60


def test_lcms_runs_show_on_their_virtual_image_and_refuse_edits_of_spots(tmp_path, view):
    ions = peptides(30)
    for seed, name in enumerate("ab"):
        write(tmp_path / f"{name}.mzML.gz", mzml(simulate(ions.assign(x=ions.x + 4 * seed), seed)))
    (project := o2pdb.open(tmp_path)).run(reference="a")
    page = view(project, "pairs")
    spots = project.sql("from expression where sample = 'b' and code = 'SP' order by quantity desc")
    click(page, 1, spots["x"][0], spots["y"][0])
    expect(page.locator("#numbers h1")).to_have_text(f"Rspot {spots['rspot_id'][0]}")
    expect(page.locator("#mosaic figure")).to_have_count(2)
    go(page, "spots")
    expect(page.locator("#spots [data-tool]:enabled")).to_have_count(0)
    expect(page.locator("#spots")).to_contain_text("LC-MS runs cannot be edited")
    with pytest.raises(o2pdb.O2pdbError, match="LC-MS runs cannot be edited"):
        project.edit("remove-rspot", rspot=1)


def test_a_table_with_positions_shows_on_a_virtual_image(tmp_path, view):
    header = "spot,x,y,liver of mouse a1,liver of mouse b1"
    rows = f"{header}\n1,10,20,5,6\n2,90,30,7,8\n3,50,80,3,4\n4,40,50,9,2"
    page = view(imported(tmp_path, rows), "pairs")
    expect(page.locator("#pickers")).to_contain_text("virtual image")
    click(page, 1, 40, 50)
    expect(page.locator("#numbers h1")).to_have_text("Rspot 4")
    expect(page.locator("#mosaic figcaption")).to_have_text(["…a1", "…b1"])


def test_every_tool_makes_its_edit(project, view):
    page, (a, b, c, d, e) = view(project, "pairs"), central_pairs(project)
    marks = project.sql(
        "select r_x, r_y from landmarks join samples using (sample_id) where name = 'control-2' "
        "order by abs(r_x - 200) + abs(r_y - 200) limit 2"
    ).to_numpy()

    def make(tool, clicks, words):
        use(page, tool)
        for each in clicks:
            click(page, *each)
        told(page, words)

    make("delete-landmark", [(0, *marks[0])], "Deleted the landmark")
    make("break-pair", [(1, a.s_x, a.s_y)], "Broke the pair")
    make("fix-pair", [(0, a.r_x, a.r_y), (1, b.s_x, b.s_y)], "Paired the spot")
    use(page, "move-landmark")
    drag(page, on_screen(page, 0, *marks[1]), on_screen(page, 0, *(marks[1] + 10)))
    told(page, "Moved the landmark")

    go(page, "spots")
    show(page, "control-2")
    make("remove-rspot", [(0, b.s_x, b.s_y)], f"Removed spot {b.rspot_id} ")
    make("merge-rspot", [(0, c.s_x, c.s_y), (0, d.s_x, d.s_y)], f"{d.rspot_id} into {c.rspot_id} ")
    make("split-rspot", [(0, e.s_x + dx, e.s_y) for dx in (-2, 2)], f"Split spot {e.rspot_id}")
    make("add-rspot", [(0, 30, 370)], "Added a spot")
    assert page.evaluate(f"{STATE}.then((state) => state.project.waiting.length)") == 6
    assert outlines(page, b.rspot_id) == outlines(page, d.rspot_id) == []
    assert pixels_in(page, (204, 0, 153)) > 100
    expect(step(page, "spots")).to_contain_text("changes wait")

    look_at(page, "control-1")
    use(page, "window-region")
    drag(page, on_screen(page, 0, 30, 350), on_screen(page, 0, 370, 80))
    told(page, "Set the analysed area of control-1")
    corners = project.sql("select value::int as v from sample_fields where name like 'cw%'")["v"]
    assert sorted(corners) == pytest.approx([30, 80, 350, 370], abs=1)


def look_at(page, sample):
    go(page, "gels")
    page.get_by_label(f"Look at {sample}").click()
    arrive(page, "gel")


def test_mask_by_lasso_and_unmask_by_corners_on_a_gel_that_shows_turned(project, view):
    rspot = central_rspot(project)
    x, y = place_of(project, rspot, "control-2")
    put_lanes(project, "control-2", [(6, 50), (6, 150)])
    page, layer = view(project, "gels"), f"{STATE}.then((state) => state.layers[0]"
    look_at(page, "control-2")
    before = picture(page)
    page.click("summary:text-is('Show')")
    page.get_by_label("Marker bands").uncheck()
    page.click("summary:text-is('Show')")
    assert picture(page) != before

    def turn(words, orientation):
        page.locator("#gel-card").get_by_label(words).click()
        said = f"state.sheet.get('control-2').get('orientation') === '{orientation}'"
        while not page.evaluate(f"{STATE}.then((state) => {said})"):
            page.wait_for_timeout(50)

    turn("Turn right", "turned-left")
    (left, top), (right, bottom) = (on_screen(page, 0, *at) for at in ((0, 0), (0, 399)))
    assert left > right + 300 and top == pytest.approx(bottom)
    use(page, "add-mask")
    drag(page, *(on_screen(page, 0, *at) for at in square(x, y, 30)))
    told(page, "Masked a region of control-2")
    assert page.evaluate(f"{layer}.waitingMasks.length)") == 1
    turn("Turn left", "upright")
    apply(page)
    assert page.evaluate(f"{layer}.waitingMasks.length)") == 0
    (own,) = page.evaluate(f"{layer}.mask.filter((part) => part.words === 'marked by hand'))")
    assert np.ptp(own["lines"][0], axis=0) == pytest.approx([60, 60], abs=3)
    assert own["at"] == pytest.approx([x, y], abs=3)

    use(page, "remove-mask")
    for at in [*square(x, y, 40), square(x, y, 40)[0]]:
        click(page, 0, *at)
    told(page, "Unmasked a region of control-2")
    page.click("#undo")
    told(page, "Undone: Unmasked")
    assert page.evaluate(f"{layer}.waitingMasks.length)") == 0

    go(page, "spots")
    find(page, rspot)
    expect(page.locator("#numbers")).to_contain_text("Not measured (masked) on control-2.")
    expect(page.locator("figure[title='control-2: not measured (masked)']")).to_be_visible()


def test_the_doubted_gel_comes_first_and_the_overlay_follows_a_dragged_spot(project, view):
    put_in_doubt(project, "control-2", (150, 150, 250, 250))
    page, pair = view(project, "alignment"), next(central_pairs(project))
    expect(page.locator("#aligned .card").first).to_contain_text("control-2")
    expect(page.locator(".places [aria-pressed=true]")).to_contain_text("in doubt: middle")
    use(page, "pull-spot")
    x, y = on_screen(page, 0, pair.r_x, pair.r_y)
    before = pixels_in(page, (255, 140, 0))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y + 30, steps=3)
    assert pixels_in(page, (255, 140, 0)) > before + 50
    page.mouse.up()
    told(page, "Added a landmark")
    moved = f"{STATE}.then((state) => state.layers[1].toRsample([{pair.s_x}, {pair.s_y}]))"
    assert on_screen(page, 0, *page.evaluate(moved)) == pytest.approx([x + 40, y + 30], abs=12)
    expect(step(page, "alignment")).not_to_contain_text("to check")
    page.mouse.click(x + 40, y + 30)
    told(page, "Deleted the landmark")
    assert page.evaluate(WAITING_LANDMARKS) == 0


def test_the_sensitivity_is_previewed_and_used_and_a_spot_shows_what_was_counted(project, view):
    page, before = view(project, "spots"), len(project.sql("from rspots"))
    page.fill("#sensitivity", "-4")
    expect(page.locator("#sensed")).to_contain_text("fewer (red)")
    promised = int(page.inner_text("#sensed").split()[1])
    page.click("#use-sensitivity")
    told(page, "The results are up to date")
    assert len(project.sql("from rspots")) == pytest.approx(promised, abs=0.2 * (before - promised))

    find(page, rspot := central_rspot(project))
    page.click("#inspect")
    cells = page.locator("#counted-gels td.number")
    expect(cells).to_have_count(6)
    values = project.sql(f"from expression where rspot_id = {rspot} order by sample")["normalized"]
    assert list(map(float, cells.all_inner_texts())) == pytest.approx(list(values), rel=0.02)
