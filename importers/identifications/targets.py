"""Which Rspot or sample a file of identifications is about."""

import re
from collections.abc import Mapping
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.peak_formats import name_of_file
from o2pdb.store import names
from o2pdb.store.database import Database

_NAMED_FOR_SPOT = re.compile(r"rspot[ _-]?([^.]+)", re.IGNORECASE)


def rspot_of(db: Database, path: Path, given: str | None, known: Mapping[str, int]) -> int | None:
    """The one that was given, or that a file name such as rspot-12.mzid says."""
    if given is not None:
        return names.rspot_ids(db, [given])[0]
    if not (found := _NAMED_FOR_SPOT.match(name_of_file(path))):
        return None
    if (rspot_id := names.find_rspot(found[1], known)) is None:
        raise O2pdbError(
            f"{path}: there is no Rspot '{found[1]}'. Rename the file, or give --rspot."
        )
    return rspot_id
