"""Reading a sheet about two samples."""

from o2pdb.importers.tables.sheets.sample_sheet import read_sample_sheet

SAMPLES = ["007", "gel.v2"]


def read_sheet(tmp_path, text, reader=read_sample_sheet):
    (path := tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
    return reader(path, SAMPLES)
