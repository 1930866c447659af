"""The rules of docs/contributing.md that the import linter cannot hold."""

import ast

import pytest

from support import ROOT

BESIDE = ("importers", "exporters", "sql", "schemas", "demo")
PACKAGES = [
    file.parent.relative_to(ROOT)
    for top in ("o2pdb", *BESIDE)
    for file in sorted((ROOT / top).rglob("__init__.py"))
]
MOST_MODULES = 20


@pytest.mark.parametrize("package", PACKAGES, ids=str)
def test_a_package_is_small_and_says_what_belongs_in_it(package):
    assert len(list((ROOT / package).glob("[!_]*.py"))) <= MOST_MODULES
    assert ast.get_docstring(ast.parse((ROOT / package / "__init__.py").read_bytes()))


def test_the_manual_shows_every_package():
    page = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    assert [package for package in PACKAGES if f"{package.name}/" not in page] == []


def test_tests_lie_in_the_folders_of_the_source():
    mirrored = {str(package).removeprefix("o2pdb").lstrip("/\\") or "." for package in PACKAGES}
    files = (ROOT / "tests").rglob("test_*.py")
    assert {str(file.parent.relative_to(ROOT / "tests")) for file in files} - mirrored == set()
