"""OmicsDI XML: the entry by which the study is found in the Omics Discovery Index."""

import re
from pathlib import Path

from lxml import etree

from o2pdb._version import VERSION
from o2pdb.errors import O2pdbError, warn
from o2pdb.exporters.open2dprot.documents import time_text
from o2pdb.exporters.standards.elements import TWO_DIMENSIONAL, add, add_known, write_tree
from o2pdb.exporters.standards.facts import read_methods
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.metadata import Metadata, read_metadata

_UNIPROT = re.compile(
    r"(?<![A-Z0-9])(?:[OPQ]\d[A-Z0-9]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z0-9]{2}\d){1,2})(?![A-Z0-9])"
)
_PROTOCOL = (
    *("preparation", "loading", "first_dimension", "equilibration", "second_dimension"),
    *("staining", "scanning"),
)
# OmicsDI's fields that are items of the metadata.
_ITEMS = {
    "repository": "repository",
    "full_dataset_link": "url",
    "instrument_platform": "scanner",
    **{name: name for name in ("species", "disease", "tissue", "cell_type", "publication")},
    "submitter": "name",
    "submitter_mail": "email",
    "submitter_affiliation": "institution",
    "submitter_keywords": "keywords",
}


def export(db: Database, folder: Folder, out: Path) -> None:
    study = read_metadata(folder, "omicsdi")
    if not db.value("select count(*) from rspots"):
        raise O2pdbError(
            f'There are no results to describe. Make them with: o2pdb run "{folder.root}"'
        )
    root = etree.Element("database")
    add(root, "name", study["repository"])
    add(root, "description", study.get("repository_description"))
    add(root, "release", study.get("release"))
    add_known(root, release_date=time_text(db)[:10], entry_count=1)
    entry = add(add(root, "entries"), "entry", id=study["accession"])
    add_known(entry, name=study["title"], description=study["description"])
    references = add(entry, "cross_references")
    for name, keys in (
        ("TAXONOMY", study.get("taxonomy_ids", [])),
        ("pubmed", study.get("pubmed_ids", [])),
        ("uniprot", _accessions(db)),
    ):
        for key in keys:
            add(references, "ref", dbkey=key, dbname=name)
    dates = add(entry, "dates")
    for kind, item in (("publication", "publication_date"), ("creation", "date")):
        if item in study:
            add(dates, "date", type=kind, value=study[item])
    fields = add(entry, "additional_fields")
    for name, values in _fields(db, study).items():
        for value in filter(None, values if isinstance(values, list) else [values]):
            add(fields, "field", value, name=name)
    write_tree(out, root)


def _fields(db: Database, study: Metadata) -> dict[str, object]:
    has_gels = db.value("select count(*) from samples where kind = 'gel' and not is_removed")
    normalization = db.value("select normalization from csd_state")
    return {
        "omics_type": "Proteomics",
        **{name: study.get(item) for name, item in _ITEMS.items()},
        "sample_protocol": "\n".join(study[item] for item in _PROTOCOL if item in study),
        "data_protocol": " ".join(method.sentence() for method in read_methods(db)),
        "software": f"o2pdb {VERSION}",
        "technology_type": TWO_DIMENSIONAL if has_gels else None,
        "quantification_method": f"Spot quantities; normalisation: {normalization}",
    }


def _accessions(db: Database) -> list[str]:
    """The UniProt accessions in the annotations, also within such text as sp|P02768|ALBU_HUMAN."""
    found, unclear = set(), set()
    for uniprot, swissprot in db.rows(
        "select uniprot_id, swissprot_id from annotations semi join rspots using (rspot_id)"
    ):
        own = _UNIPROT.findall(f"{uniprot or ''} {swissprot or ''}".upper())
        found.update(own)
        unclear.update([uniprot] if uniprot and not own else [])
    for (text,) in db.rows(  # a table's column is often called just that
        "select value from annotation_fields semi join rspots using (rspot_id) "
        "where regexp_matches(name, '^acc?\\b|accession|uniprot|swiss', 'i')"
    ):
        found.update(_UNIPROT.findall(text.upper()))
    if unclear:
        warn(
            f"{len(unclear)} of the UniProt ids, such as '{min(unclear)}', are no accessions like "
            "P02768, and are left out of the cross-references."
        )
    return sorted(found)
