"""A damaged file of any of these formats is imported or refused, and never ends in a traceback."""

import os
import random
import re
from contextlib import suppress

import other_files
import peak_files
import pytest
from lxml import etree

from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.folder import Folder
from o2pdb.importers.crosslink_table import convert
from o2pdb.importers.dispatch import importer_of
from o2pdb.store.database import empty_database

ROUNDS = int(os.environ.get("O2PDB_FUZZ_ROUNDS", "4"))
TEXTS = {
    name: getattr(peak_files, name)
    for name in ("MZML", "MZXML", "MZDATA", "ANIML", "FEATURES", "DINOSAUR")
}
TEXTS |= {
    name: getattr(other_files, name)
    for name in ("SAMESPOTS", "DELTA2D", "PDQUEST", "SDRF", "MZTAB", "MZID", "LINKS")
}
TEXTS |= {"GPR": other_files.gpr(), "PROXL": ""}
ODD = ["", "0", "-1", "1e400", "nan", "99999999999", "0.5", "x", "é", '"', "\t", "\n", "\x01"]


def damaged(text, rng):
    if rng.random() < 0.15:
        return text[: rng.randrange(len(text))]
    pattern = rng.choice(
        [r"[\w.]+", r"\d[\d.]*", r'(?<=")[^"<>]*(?=")|[^\n]+', r"<[^<]*/>|<(\w+)[^<]*</\1>|\w+"]
    )
    start, end = rng.choice([each.span() for each in re.finditer(pattern, text)])
    return text[:start] + rng.choice([*ODD, "", "", text[start:end] * 2]) + text[end:]


@pytest.fixture(scope="module")
def db():
    with empty_database() as own:
        yield own


@pytest.mark.parametrize("name", TEXTS)
def test_damage_gives_a_message(name, db, tmp_path):
    rng, text, outcomes = random.Random(name), TEXTS[name], []
    fasta = peak_files.write(tmp_path / "db.fasta", other_files.FASTA)
    if name == "PROXL":
        table = peak_files.write(tmp_path / "links.csv", other_files.LINKS)
        text = etree.tostring(convert(table, fasta), encoding="unicode")
    for own in [text, *(damaged(text, rng) for _ in range(ROUNDS))]:
        path = peak_files.write(tmp_path / "file", own)
        db.connection.begin()
        try:
            with suppress(O2pdbError), collect_warnings():
                if importer := importer_of(path):
                    paths = [path, fasta] if importer is importer_of(fasta) else [path]
                    list(importer.load(db, Folder(tmp_path / str(len(outcomes)), "csd"), paths))
                    outcomes.append(own)
        finally:
            db.connection.rollback()
    assert outcomes[0] == text
