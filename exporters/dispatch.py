"""Handing an export to the function that writes its format."""

import inspect
from collections.abc import Callable
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.exporters.omissions import warn_of_omissions
from o2pdb.study.outputs import check_output
from o2pdb.study.session import opened
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.formats import Formats

# Each takes the database, the folder and the path to write. Its keywords are the format's options.
FORMATS: Formats[Callable[..., None]] = Formats(
    "o2pdb.exporters",
    {
        "csv": "tables.csv:export",
        "xlsx": "tables.xlsx:export",
        "parquet": "tables.parquet:export",
        "anndata": "tables.anndata:export",
        "picklist": "tables.picklist:export",
        "gelml": "standards.gelml:export",
        "miape-ge": "standards.miape_ge:export",
        "miape-gi": "standards.miape_gi:export",
        "omicsdi": "standards.omicsdi:export",
        "mzdata": "standards.mzdata:export",
        "proxl": "standards.proxl:export",
        "accession": "open2dprot.accession:export",
        "ssf": "open2dprot.ssf:export",
        "landmark": "open2dprot.landmark:export",
        "spf": "open2dprot.spf:export",
        "csd": "open2dprot.csd:export",
        "open2dprot": "open2dprot.whole_project:export_xml",
        "open2dprot-txt": "open2dprot.whole_project:export_tabs",
    },
)
_BY_SUFFIX = {  # the formats that each ending may have
    ".csv": ("csv", "picklist"),
    ".xlsx": ("xlsx",),
    ".parquet": ("parquet",),
    ".h5ad": ("anndata",),
}


def export(folder: Folder, name: str, out: Path, **options: object) -> None:
    wanted = name.strip().lower()
    write = FORMATS.get(wanted)
    if write is None:
        raise O2pdbError(f"There is no format '{name}'. Choose from: {', '.join(sorted(FORMATS))}.")
    given = {option: value for option, value in options.items() if value is not None}
    for option in sorted(given.keys() - inspect.signature(write).parameters.keys()):
        raise O2pdbError(f"The format '{name}' has no option '{option}'. Leave it out.")
    if wanted not in (fitting := _BY_SUFFIX.get(out.suffix.lower(), (wanted,))):
        raise O2pdbError(
            f"{out.name} would hold {wanted}, but its ending says {fitting[0]}. Change one of "
            "the two."
        )
    check_output(folder, out)
    with opened(folder) as db:
        write(db, folder, out, **given)
        warn_of_omissions(db, wanted, given)
