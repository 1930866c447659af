"""The manual's commands and examples run, and it leaves nothing out."""

import re
import shlex
import shutil

import pytest
import typer

import o2pdb
from o2pdb.cli import app
from support.commands import cli
from support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return [(language, code) for language, code in found if language in languages]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "sh", "python")], ids=lambda p: p.name
)
def test_examples_run(page, analysed, tmp_path, monkeypatch, request):
    """A page's blocks run in order, beside an analysed project called my-gels."""
    shutil.copytree(analysed.path, tmp_path / "my-gels")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in blocks(page, "sh", "python"):
        if language == "python":
            exec(code, names)
            continue
        for line in code.replace("\\\n", "").splitlines():
            if named := re.fullmatch(r"o2pdb demo ([\w-]+)", line):  # which is run only once
                shutil.copytree(request.getfixturevalue("demo"), named[1])
            elif line.startswith("o2pdb "):
                result = cli(*shlex.split(line, comments=True)[1:])
                assert result.exit_code == 0, f"{line}\n{result.stderr}"


def test_the_example_files_are_accepted(fresh):
    page = ROOT / "docs" / "project.md"
    (_, settings), *_ = blocks(page, "toml")
    (_, sheet), *_, (_, landmarks) = blocks(page, "csv")
    for name, text in (
        ("o2pdb.toml", settings),
        ("samples.csv", sheet),
        ("landmarks.csv", landmarks),
    ):
        (fresh.path / name).write_text(text, encoding="utf-8")
    assert fresh.status()["condition"].dropna().tolist() == ["control", "treated"]


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_every_command_is_documented(name):
    assert f"\no2pdb {name} " in MANUAL
    assert f"o2pdb {name} " in cli(name, "--help").stdout.partition("Example")[2]


def test_every_method_of_a_project_is_documented():
    public = [name for name in dir(o2pdb.Project) if not name.startswith("_")]
    assert [name for name in public if f"project.{name}" not in MANUAL] == []


def test_every_table_and_view_is_documented(analysed):
    names = analysed.sql("show tables")["name"]
    assert [name for name in names if f"`{name}`" not in MANUAL] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
