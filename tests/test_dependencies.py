import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from support import ROOT


def allowed(name, **machine):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needs = [each for each in map(Requirement, project["dependencies"]) if each.name == name]
    ranges = [each.specifier for each in needs if not each.marker or each.marker.evaluate(machine)]
    return SpecifierSet(",".join(map(str, ranges)))


def test_no_calamine_without_merged_cells_can_be_installed():
    assert "0.3.2" not in allowed("python-calamine")


@pytest.mark.parametrize(
    ("processor", "python", "expected"),
    [("x86_64", "3.13", ["0.62.1"]), ("x86_64", "3.14", []), ("arm64", "3.14", ["0.62.1", "0.63"])],
)
def test_a_mac_gets_only_a_numba_that_has_a_wheel_for_it(processor, python, expected):
    mac = {"sys_platform": "darwin", "platform_machine": processor, "python_version": python}
    assert list(allowed("numba", **mac).filter(["0.62.1", "0.63"])) == expected
