"""tests/store/test_format_1.py upgrades real projects."""

from o2pdb.pipeline.upgrade import REASONS
from o2pdb.workspace import methods


def test_every_raised_version_has_its_reason():
    raised = {
        (stage, name, version)
        for table in (methods._BUILT_IN, methods._FOR_LCMS)
        for stage, own in table.items()
        for name, method in own.items()
        for version in range(2, method.version + 1)
    }
    assert raised <= REASONS.keys()
