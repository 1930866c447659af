"""Every download is a sound file, and is of the comparison on the screen."""

import io
import re
import zipfile
from importlib.util import find_spec

import duckdb
import pandas as pd
import pytest
from lxml import etree

from o2pdb.report import page
from support import table_projects
from support.projects import copy_of
from support.viewers import Refusal, ask, download

OPTIONS = {"test": "welch", "max_q": 0.5, "min_fold": 1.5}
ASKED = {"comparison": {"conditions": ["a", "b"], "options": OPTIONS}}
TABLE = """spot,x,y,a1,a2,a3,b1,b2,b3
1,10,10,100,110,105,400,420,390
2,20,20,300,310,290,100,105,95
3,30,30,200,210,205,250,260,255
4,40,40,500,520,480,510,490,505
"""


@pytest.fixture
def table(tmp_path):
    return table_projects.imported(tmp_path, TABLE, normalize="none")


def test_the_report_tables_and_figures_are_of_the_comparison_asked_for(table, serve, monkeypatch):
    monkeypatch.setattr(page, "_picture", lambda figure: "")
    monkeypatch.setattr(page, "_spots", lambda *_: [])
    for name in ("pca", "distributions", "heatmap"):  # which take long, and are not read here
        monkeypatch.setattr(page.charts, name, lambda *_: None)
    server = serve(table)
    table.compare("a", "b", test="welch")
    ask(server, "edit", kind="judge", values={"rspot": 2, "verdict": "rejected"})
    head, html = download(server, "report", "Müller's report.html", **ASKED)
    assert head["name"] == "Müller's report.html"
    assert re.findall(rb'<h2 id="comparison-\d">(.*)</h2>', html) == [b"b vs a (welch)"]
    assert b"<b>1</b> of 4 tested spots have q &lt; 0.5 and at least a 1.5-fold" in html
    hits, changes = (
        pd.read_csv(io.BytesIO(download(server, what, "x.csv", **ASKED)[1]), index_col="rspot_id")
        for what in ("hits", "changes")
    )
    assert (list(hits.index), len(changes), changes["verdict"][2]) == ([1], 4, "rejected")
    table.compare("b", "a")
    _, svg = download(server, "plot", "v.svg", subjects=["volcano"], **ASKED)
    assert "b vs a (welch)" in "".join(etree.fromstring(svg).itertext())


def test_a_comparison_that_cannot_be_stored_is_not_replaced_by_an_earlier_one(
    table, serve, monkeypatch
):
    table.compare("a", "b")
    monkeypatch.setattr("o2pdb.study.session.store_result", lambda *_: None)
    with pytest.raises(Refusal, match="cannot be stored"):
        download(serve(table), "plot", "v.svg", subjects=["volcano"], **ASKED)


def test_tables_and_a_pick_list_read_back(table, serve, tmp_path):
    server = serve(table)

    def exported(format, name, **options):
        return io.BytesIO(download(server, "export", name, subjects=[format], options=options)[1])

    assert len(pd.read_csv(exported("csv", "q.csv"))) == 24
    (tmp_path / "q.parquet").write_bytes(exported("parquet", "q.parquet").read())
    assert duckdb.read_parquet(str(tmp_path / "q.parquet")).max("quantity").fetchall() == [(520,)]
    assert len(pd.read_excel(exported("xlsx", "r.xlsx"), None, engine="openpyxl")) > 1
    if find_spec("anndata"):
        assert exported("anndata", "q.h5ad").read(4) == b"\x89HDF"
    ask(server, "list", name="hits of b vs a", rspots=[2])
    picks = exported("picklist", "p.txt", sample="a1", rspots="hits of b vs a", markers=[])
    assert pd.read_csv(picks, sep="\t").iloc[:, :2].values.tolist() == [[2, "20 , 20"]]
    for wrong in ({"subjects": ["csv"], "options": {"out": "x"}}, {}):
        with pytest.raises(Refusal, match="no such download"):
            download(server, "export", "q.csv", **wrong)


def test_standards_are_xml_and_a_folder_comes_as_a_zip(sparse, serve, tmp_path):
    server = serve(copy_of(sparse, tmp_path))
    for format in ("miape-ge", "miape-gi", "gelml", "omicsdi"):
        assert len(etree.fromstring(download(server, "export", "x.xml", subjects=[format])[1]))
    head, content = download(server, "export", "v1.2 open2dprot", subjects=["open2dprot"])
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = [name for name in archive.namelist() if name.endswith(".xml")]
        assert len([etree.fromstring(archive.read(name)) for name in files]) > 3
    assert head["name"] == "v1.2 open2dprot.zip"
