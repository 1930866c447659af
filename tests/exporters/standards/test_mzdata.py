import pandas as pd
import pytest
from lxml import etree

from o2pdb.importers.lcms.peak_lists import read_run
from support.paths import shared

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


@pytest.mark.parametrize("sample", "abc")
def test_mzdata_export_loses_no_spectrum(peak_lists, tmp_path, sample):
    peak_lists.export("mzdata", out := tmp_path / "out.mzData", sample=sample)
    before, after = read_run(next(peak_lists.path.parent.glob(f"{sample}.*"))), read_run(out)
    for table in ("spectra", "precursors", "spectrum_arrays", "ms_software"):
        one, other = (
            each[table].drop(columns="native_id", errors="ignore") for each in (before, after)
        )
        pd.testing.assert_frame_equal(one, other)


def test_mzdata_export_is_valid(peak_lists, tmp_path):
    schema = etree.XMLSchema(file=shared("xsd/mzdata/mzData_1_05.xsd"))
    for sample in "abcd":
        peak_lists.export("mzdata", tmp_path / "out.xml", sample=sample)
        schema.assertValid(etree.parse(tmp_path / "out.xml"))
