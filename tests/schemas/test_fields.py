import re

from o2pdb.schemas.fields import Record
from o2pdb.schemas.forms import ROOTS
from support.paths import shared


def test_every_element_of_the_specification_is_known():
    text = shared("../spec/open2dprot-xml-schemas.txt").read_text(encoding="utf-8")
    records, known = list(ROOTS.values()), set()
    for record in records:
        records += [child for child in record.children if isinstance(child, Record)]
        known.update([record.tag, *record.aliases, *record.wrappers])
    tags = set(re.findall(r"</([\w-]+)>", text)) - known
    assert len(tags) > 250
    assert {tag for tag in tags if not any(record.child(tag) for record in records)} == set()
