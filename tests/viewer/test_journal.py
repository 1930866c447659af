"""The commands that the page shows do the same work again."""

import shlex
import shutil
import sys

import pandas as pd
import pytest

import o2pdb
from o2pdb.viewer import journal
from support.commands import cli
from support.viewers import add, apply, ask, download

TABLE = b"""spot,x,y,a1,a2,a3,b1,b2,b3,Hits
1,10,10,100,110,105,400,420,390,3
2,20,20,300,310,290,100,105,95,1
3,30,30,200,210,205,250,260,255,2
4,40,40,500,520,480,510,490,505,2
"""
OPTIONS = {
    "where": {"sex": ["f", "m"]},
    "filters": {"codes": ["SP", "PP"], "max_cv": 2},
    "ignore_dye": True,
    "min_fold": 1.5,
}


def repeat(lines, language, original, copy):
    """On the copy; the files that were added are still the original's."""
    if language == "python":
        exec("\n".join(lines).replace(repr(str(original.path)), repr(str(copy.path))))
    for words in (shlex.split(line, comments=True) for line in lines if language == "terminal"):
        if words:
            done = cli(words[1], copy.path, *words[3:])
            assert (words[2], done.exit_code) == (str(original.path), 0), done.stderr


def empty(folder):
    folder.mkdir()
    return o2pdb.open(folder)


@pytest.mark.skipif(sys.platform == "win32", reason="the lines are split as a POSIX shell does")
def test_both_languages_repeat_an_analysis(tmp_path, serve, monkeypatch):
    server = serve(project := empty(tmp_path / "it's mine [é]"))
    add(server, {"my volumes.csv": TABLE}, columns={"Hits": "annotation"})
    cells = {"a": {"condition": "-Fe", "sex": "f"}, "b": {"condition": "+Fe", "sex": "m"}}
    ask(server, "describe", changes={a + n: own for a, own in cells.items() for n in "123"})
    ask(server, "exclude", sample="a3")
    ask(server, "normalize", method="total")
    ask(server, "list", name="my picks", rspots=[1, 3])
    asked = {"conditions": ["-Fe", "+Fe"], "options": OPTIONS}
    options = {"sample": "a1", "rspots": "my picks", "markers": [[1, 2], [30, 4]]}
    _, picks = download(
        server, "export", "p.txt", subjects=["picklist"], options=options, comparison=asked
    )
    assert download(server, "plot", "spot 1.pdf", subjects=["profile", "1"])[1][:4] == b"%PDF"
    results = "select name, parameters from analyses", "from analysis_values order by all"
    commands = ask(serve(project), "commands")  # they outlast the viewer
    for language in ("python", "terminal"):
        monkeypatch.chdir((copy := empty(tmp_path / language)).path)
        if language == "terminal":  # which has only a comment for that
            shutil.copy(project.path / "samples.csv", copy.path)
        repeat(commands[language], language, project, copy)
        for query in results:
            pd.testing.assert_frame_equal(copy.sql(query), project.sql(query))
        assert (copy.path / "p.txt").read_bytes() == picks
        assert (copy.path / "spot 1.pdf").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="the lines are split as a POSIX shell does")
@pytest.mark.filterwarnings("ignore:The Rspots are not up to date")
def test_added_scans_are_named_where_they_are_now(tmp_path, simulated, serve):
    server = serve(project := empty(tmp_path / "mine"))
    add(server, [simulated[0] / "ppx" / "control-1.tif"])
    apply(server, until="accession")
    for language in ("python", "terminal"):
        copy = empty(tmp_path / language)
        repeat(ask(server, "commands")[language], language, project, copy)
        assert copy.sql("select stage, sample from provenance").values.tolist() == [
            ["accession", "control-1"]
        ]


def test_on_windows_only_double_quotes_are_used(small_table, serve, monkeypatch):
    server = serve(small_table)
    ask(server, "list", name="Fe & Zn", rspots=[1])
    monkeypatch.setattr(journal, "sys", type("sys", (), {"platform": "win32"}))
    assert ask(server, "commands")["terminal"] == [
        f'o2pdb define "{small_table.path}" rspot-list "Fe & Zn" 1'
    ]
