import os
import shutil

import nbclient
import nbformat
import pytest
from lxml import html
from playwright.sync_api import sync_playwright

import o2pdb
from o2pdb import O2pdbWarning
from o2pdb.analysis.compare import Request, compare
from o2pdb.analysis.hits import with_verdicts
from o2pdb.report.methods import comparison_methods, pipeline_methods
from o2pdb.store.database import open_database
from support import open2dprot_files, open2dprot_projects
from support.paths import ROOT
from support.table_projects import imported

MARKUP = "<img src=x onerror=alert(1)>"


def text_of(project, out):
    project.report(out)
    return " ".join(html.parse(str(out)).getroot().body.text_content().split())


def test_the_demos_report_works_in_a_browser_with_nothing_beside_it(demo, tmp_path):
    if not (chromium := shutil.which("chromium")):
        assert "O2PDB_REQUIRE_BROWSER" not in os.environ
        pytest.skip("needs chromium on the PATH")
    report = tmp_path / "alone.html"
    shutil.copyfile(demo / "report.html", report)
    requests, complaints = [], []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        page = playwright.chromium.launch(executable_path=chromium, args=quiet).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(report.as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 50)")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.locator("img.mosaic").count() >= 8
        assert page.locator("h2").all_inner_texts() == ["Quality", "treated vs control", "Methods"]
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert complaints == []


def test_the_notebook_runs_and_its_calls_are_right(demo, tmp_path, monkeypatch):
    shutil.copytree(demo, tmp_path / demo.name)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "demo" / "tour.ipynb", 4)
    nbclient.execute(notebook, cwd=str(tmp_path))
    outputs = [each for cell in notebook.cells for each in cell.get("outputs", [])]
    assert sum("image/png" in each.get("data", {}) for each in outputs) == 8
    assert "Rspots in 8 samples" in outputs[0].data["text/html"]
    (verdict,) = (each.text for each in outputs if "calls are right" in each.get("text", ""))
    right, _, called, *_ = verdict.split()
    assert int(right) > 0.85 * int(called) > 30


def test_the_report_tells_what_was_really_run(project, tmp_path):
    (project.path / "ppx" / "broken.tif").write_text("no image")
    with pytest.warns(O2pdbWarning):
        project.run()
    project.exclude("control-3", reason=MARKUP)
    project.compare("control", "treated", test="welch", normalize="total", filters={"min_area": 9})
    project.sql(
        "update steps set method = 'novel', method_version = 1, "
        "parameters = '{\"depth\": 3}' where stage = 'pair'; "
        "update steps set parameters = '{\"ratio_to_standard\": true}' where stage = 'quantify'",
        write=True,
    )
    with pytest.warns(O2pdbWarning, match="not up to date"):
        text = text_of(project, tmp_path / "report.html")
    for words in (
        "broken is left out",
        f"control-3 was excluded ({MARKUP})",
        "method novel, version 1; depth = 3",
        "a ratio to its gel's internal standard",
        "control (n = 2) and treated (n = 3)",
        "each sample's total",
        "Filters (min_area=9)",
        "Welch's t-test",
    ):
        assert words in text
    assert "moderated" not in text


@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("spot,a\n1,5\n2,7", "none to show"),
        ("spot,a,b\n1,5,9\n2,7,3\n3,0,4", "no p-values"),
        (
            "spot,x,y,a1,a2,b1,b2,c1,c2\n1,1,1,5,6,9,8,1,2\n2,5,9,7,3,4,4,0,0\n3,2,2,1,2,3,4,5,6",
            "F-test",
        ),
    ],
)
def test_a_report_of_a_small_table(tmp_path, table, words):
    text = text_of(imported(tmp_path, table), tmp_path / "report.html")
    assert words in text
    assert "imported from volumes.csv" in text


def methods_of(project):
    with open_database(project.database) as db:
        return pipeline_methods(db)


def test_the_methods_tell_of_imported_pairs_and_of_corrections(tmp_path):
    project = open2dprot_projects.imported(
        tmp_path / "p", open2dprot_files.write(tmp_path, open2dprot_files.small_project())
    )
    project.run()
    project.edit("annotate", rspot=1, fields={"protein": "Actin"})
    text = methods_of(project)
    assert "Landmarks were imported for 2 samples. Pairs of spots were imported for 2" in text
    assert "correction" not in text
    project.edit("condition", sample="a", condition="warm")
    project.edit("remove-rspot", rspot=2)
    assert methods_of(project).endswith("may lack the latest of them.")
    project.run()
    assert methods_of(project).endswith("made to samples' conditions (1) and the set of spots (1).")


@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
def test_the_methods_of_a_comparison_without_replicates_give_its_criterion(tmp_path):
    project = imported(tmp_path, "spot,a,b\n1,5,9\n2,7,3\n3,0,4")
    with open_database(project.database) as db:
        result = with_verdicts(db, compare(db, Request(["a", "b"], min_fold=2)))
    text = comparison_methods(result)
    assert "against the detection limit" in text
    assert text.endswith("A spot with at least a 2-fold change was taken as changed.")


def test_a_project_shows_itself_as_text(tmp_path):
    project = imported(tmp_path, "spot,a,b\n1,5,9")
    project.define("condition", MARKUP, ["a"])
    assert f"{MARKUP} (1)" in html.fromstring(project._repr_html_()).text_content()
    assert "no database" in o2pdb.open(tmp_path / "new")._repr_html_()
