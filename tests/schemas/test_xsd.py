import pytest
from lxml import etree

from o2pdb.schemas.xsd import DOCUMENTS, xsd_path, xsd_text
from support.open2dprot_files import element


@pytest.mark.parametrize("name", DOCUMENTS)
def test_the_shipped_xsd_is_current_and_strict(name):
    assert xsd_path(name).read_text(encoding="utf-8") == xsd_text(name)
    wrong = etree.fromstring(element(DOCUMENTS[name].tag, Nonsense=1))
    assert not etree.XMLSchema(file=xsd_path(name)).validate(wrong)
