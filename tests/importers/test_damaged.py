"""A damaged file of any of these formats is imported or refused, and never ends in a traceback."""

import gzip
import io
import os
import random
import re
import zipfile
from contextlib import suppress

import pytest
from lxml import etree

from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.importers.dispatch import importer_of
from o2pdb.importers.identifications.crosslink_table import convert
from o2pdb.importers.reading.table import has_columns, read_table
from o2pdb.store.database import empty_database
from o2pdb.workspace.folder import Folder
from support import lcms_files, other_software_files

ROUNDS = int(os.environ.get("O2PDB_FUZZ_ROUNDS", "4"))
TEXTS = {
    name: getattr(lcms_files, name)
    for name in ("MZML", "MZXML", "MZDATA", "ANIML", "FEATURES", "DINOSAUR")
}
TEXTS |= {
    name: getattr(other_software_files, name)
    for name in ("SAMESPOTS", "DELTA2D", "PDQUEST", "SDRF", "MZTAB", "MZID", "LINKS")
}
TEXTS |= {
    "GPR": other_software_files.gpr(),
    "PROXL": "",
    "LIST": "x,y,quantity\n1.5,2,30\n4,5.5,60\n",
}
TEXTS |= {"TABLE": "spot,x,y,a,b,protein\n1,1.5,2,30,40,Actin\n2,4,5.5,60,NA,\n"}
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
    fasta = lcms_files.write(tmp_path / "db.fasta", other_software_files.FASTA)
    if name == "PROXL":
        table = lcms_files.write(tmp_path / "links.csv", other_software_files.LINKS)
        text = etree.tostring(convert(table, fasta), encoding="unicode")
    for own in [text, *(damaged(text, rng) for _ in range(ROUNDS))]:
        path = lcms_files.write(tmp_path / "file", own)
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


def with_damaged_sheet(data, rng):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, damaged(text, rng) if "worksheets" in name else text)
    return out.getvalue()


def test_damaged_bytes_give_a_message_or_the_same_table(tmp_path):
    def read(data):
        (tmp_path / "table").write_bytes(data)
        with suppress(O2pdbError):
            return read_table(tmp_path / "table", has_columns(["spot"]), "").rows

    rng, book = random.Random(0), other_software_files.workbook([["spot", "a"], [1, 2.5]])
    for data in (book, gzip.compress(b"spot,a\n1,2.5\n")):
        for at in rng.choices(range(4, len(data)), k=10 * ROUNDS):
            flipped = data[:at] + bytes([data[at] ^ 255]) + data[at + 1 :]
            assert read(data[:at]) is None
            assert read(flipped) in (None, [["1", "2.5"]])
    assert None in [read(with_damaged_sheet(book, rng)) for _ in range(10 * ROUNDS)]
