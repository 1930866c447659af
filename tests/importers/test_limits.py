"""Small files that would unpack to huge ones are refused, quickly and in little memory."""

import base64
import gzip
import io
import json
import re
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

from support.lcms_files import ANIML, MZML
from support.other_software_files import workbook
from support.paths import ROOT

MEMORY, SECONDS = 1 << 30, 60  # for all files together
READER = f"""
import json, resource, sys
from pathlib import Path
from o2pdb import O2pdbError
from o2pdb.importers.scans.images import read_scan
from o2pdb.importers.lcms.peak_lists import read_run
from o2pdb.importers.reading.table import read_table
from o2pdb.workspace.settings import read_sections

readers = dict(scan=read_scan, run=read_run, settings=read_sections)
readers["table"] = lambda path: read_table(path, bool, "")
resource.setrlimit(resource.RLIMIT_DATA, ({MEMORY}, {MEMORY}))
resource.setrlimit(resource.RLIMIT_CPU, ({SECONDS}, {SECONDS}))
said = dict()
for path in Path(sys.argv[1]).iterdir():
    try:
        readers[path.name.partition("-")[0]](path)
    except O2pdbError as error:
        said[path.name] = str(error)
print(json.dumps(said))
"""


def packed(start, piece, megabytes):
    member = gzip.compress(piece * (1_000_000 // len(piece)))
    return gzip.compress(start) + member * megabytes


def huge_picture(format, sizes, order):
    """A file whose header claims 60,000 pixels on each side."""
    Image.new("L", (258, 258)).save(file := io.BytesIO(), format)
    return file.getvalue().replace(*(struct.pack(f"{order}HH", n, n) for n in (258, 60_000)), sizes)


def huge_tiff():
    tifffile.imwrite(file := io.BytesIO(), np.zeros((258, 258), "u1"), compression="zlib")
    return file.getvalue().replace(struct.pack("<II", 1, 258), struct.pack("<II", 1, 60_000))


def swollen_workbook():
    file = io.BytesIO(workbook([["a"]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(45_000_000))
    return file.getvalue()


def zeros_in(document, count):
    text = base64.b64encode(zlib.compress(bytes(8 * count), 1)).decode()
    return re.sub("<binary>[^<]+", f"<binary>{text}", document)


def long_series():
    series = re.search(r"<Series name=\"m/z.*?</Series>", ANIML, re.S)[0]
    return f'<AnIML><SeriesSet length="19000000">{series * 100}</SeriesSet></AnIML>'


LAUGHS = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))
PPX = b"\0#\0\xea\x60\xea\x60".ljust(119, b"\0") + b"\1\x08\1".ljust(400, b"\0")
FILES = {
    "scan-a.tif": (huge_tiff, "60000 × 60000 pixels"),
    "scan-a.gif": (lambda: huge_picture("GIF", 1, "<"), "60000 × 60000 pixels"),
    "scan-a.jpg": (lambda: huge_picture("JPEG", 1, ">"), "60000 × 60000 pixels"),
    "scan-a.ppx": (lambda: PPX, "60000 × 60000 pixels"),
    "table-far.xlsx": (lambda: workbook([["a"]], cells={"ZZ999999": 1}), "stray cells"),
    "table-swollen.xlsx": (swollen_workbook, "unpacks to more than"),
    "table-a.csv.gz": (lambda: packed(b"a,b\n", b"1,2\n", 3000), "unpacks to more than"),
    "table-wide.csv": (lambda: "a," * 50_000 + "\n1" * 50_000, "limit is 30,000,000 cells"),
    "run-a.gz": (lambda: packed(b"<mzML>", b"<a/>", 3000), "unpacks to more than"),
    "run-latin.gz": (
        lambda: packed(b'<?xml version="1.0" encoding="ISO-8859-1"?><mzML>', b"<a/>", 3000),
        "unpacks to more than",
    ),
    "run-deep": (lambda: "<mzML>" + "<a>" * 100_000, "nested more than 256"),
    "run-text": (lambda: f"<mzML>{'a' * 11_000_000}</mzML>", "longer than 10,000,000"),
    "run-entities": (
        lambda: f'<!DOCTYPE mzML [<!ENTITY a0 "a">{LAUGHS}]><mzML>&a9;</mzML>',
        "line",
    ),
    "run-array": (lambda: zeros_in(MZML, 21_000_000), "more than 160,000,000 bytes"),
    "run-series": (long_series, "the limit for a file of its size"),
    "settings-deep": (lambda: "a = " + "[" * 100_000, "nested"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on memory")
def test_past_a_limit_comes_a_refusal(tmp_path):
    for name, (make, _) in FILES.items():
        content = make()
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    command = [sys.executable, "-c", READER, tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    said = json.loads(done.stdout)
    wrong = [name for name, (_, words) in FILES.items() if not re.search(words, said.get(name, ""))]
    assert {name: said.get(name) for name in wrong} == {}
