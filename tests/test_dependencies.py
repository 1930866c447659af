import tomllib

import pytest
from packaging.requirements import Requirement

from support import ROOT


def needs(**machine):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = map(Requirement, project["dependencies"])
    return [each for each in listed if not each.marker or each.marker.evaluate(machine)]


def allowed(name, **machine):
    return next(each.specifier for each in needs(**machine) if each.name == name)


@pytest.mark.parametrize("python", ["3.11", "3.15"])
@pytest.mark.parametrize("system", ["darwin", "linux"])
def test_no_package_is_asked_for_twice(system, python):
    """Before it reads the second line, pip would start to build what the first allows."""
    found = needs(sys_platform=system, platform_machine="x86_64", python_version=python)
    assert len({each.name for each in found}) == len(found)


def test_no_calamine_without_merged_cells_can_be_installed():
    assert "0.3.2" not in allowed("python-calamine")


@pytest.mark.parametrize(
    ("processor", "python", "expected"),
    [("x86_64", "3.13", ["0.62.1"]), ("x86_64", "3.14", []), ("arm64", "3.14", ["0.62.1", "0.63"])],
)
def test_a_mac_gets_only_a_numba_that_has_a_wheel_for_it(processor, python, expected):
    mac = {"sys_platform": "darwin", "platform_machine": processor, "python_version": python}
    assert list(allowed("numba", **mac).filter(["0.62.1", "0.63"])) == expected
