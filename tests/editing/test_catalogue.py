import inspect

import pytest

import o2pdb
from o2pdb.editing.catalogue import KINDS
from o2pdb.pipeline.scheduler import STAGE_NAMES


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_is_documented_with_the_values_that_it_takes(name):
    _, _, *values = inspect.signature(KINDS[name].make).parameters.values()
    listed = ", ".join(v.name if v.default is v.empty else f"{v.name}={v.default}" for v in values)
    assert f" {name}({listed})" in o2pdb.Project.edit.__doc__


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.stage])
def test_a_kind_that_changes_a_stage_is_told_of_in_the_methods(name):
    assert KINDS[name].stage in STAGE_NAMES
    assert KINDS[name].corrects
