"""Reading spectra and feature lists."""

import numpy as np
import pytest

import o2pdb
from o2pdb.importers.lcms.peak_lists import read_run
from o2pdb.importers.reading import xml_long_texts
from support.lcms_files import ANIML, MZDATA, MZML, MZXML, PEAK_LISTS, encoded, write
from support.paths import shared
from support.queries import rows

pytestmark = pytest.mark.filterwarnings("ignore:The Rspots are not up to date")


def test_the_record_of_each_spectrum(peak_lists):
    assert rows(peak_lists, "from sample_spectra where sample < 'd' order by 1, 2") == [
        ("a", 1, 1, 90, "centroid", 1, None, 2, None, None, "Q Exactive", "a.raw"),
        ("a", 2, 2, 93, "centroid", 1, None, 0, None, None, "Q Exactive", "a.raw"),
        ("b", 1, 7, 90.5, "centroid", 1, "negative", 2, None, None, "LCQ", "b.RAW"),
        ("b", 2, 8, 91, "centroid", 2, None, 1, 500.25, 2, "LCQ", "b.RAW"),
        ("c", 1, 3, 120, "unknown", 3, None, 2, 661.65, 3, "Trap", None),
    ]
    assert rows(peak_lists, "select name, version from ms_software") == [("pwiz", "3")]
    assert rows(peak_lists, "select ms_level, mz from precursors order by mz")[0] == (2, 300)


def test_arrays_keep_their_order_and_type(peak_lists):
    peaks = rows(
        peak_lists, "select mz, intensity from peaks order by sample, spectrum_nbr, peak_nbr"
    )
    assert peaks[:6] == [(500.25, 10), (400.5, 20), (400.5, 1), (500.25, 2), (175.119, 3), (1.1, 5)]
    assert peaks[7:] == [(100, 7), (100.5, 8), (101, 9)]
    further = "select name, data_type, coalesce(numbers::varchar, texts[1]) from spectrum_arrays"
    assert rows(peak_lists, f"{further} where array_nbr > 2 order by 1") == [
        ("ion", "string", "b2 & é"),
        ("ok", "boolean", "[1.0, 0.0, 1.0]"),
        ("part", "float64", "[nan, nan, 4.0]"),
        ("z", "int32", "[1.0, 2.0]"),
    ]


def test_feature_lists_are_in_seconds_and_without_nested_features(peak_lists):
    query = "select sample, x, y, density_prime, charge from sample_spots order by 1, 2"
    assert rows(peak_lists, query) == [
        ("e", 61.5, 464.25, 2e8, 2),
        ("e", 70, 500, 5, None),
        ("f", 450, 579.25, 120, 1),
    ]


def test_a_second_import_changes_nothing_and_a_namesake_is_refused(peak_lists, tmp_path):
    files = [peak_lists.path.parent / name for name in PEAK_LISTS]
    assert set(peak_lists.import_files(*files)["content"]) == {"unchanged"}
    with pytest.raises(o2pdb.O2pdbError, match="both be the sample 'a'"):
        peak_lists.import_files(files[0], write(tmp_path / "a.mzXML", MZXML))


def test_utf16_and_a_byte_order_mark(tmp_path):
    for encoding in ("utf-16", "utf-8-sig"):
        (tmp_path / "a").write_text(MZDATA, encoding=encoding)
        assert read_run(tmp_path / "a")["spectrum_arrays"]["texts"][2] == ["b2 & é", "y1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MZML.replace('Length="2"', 'Length="3"'), "line 3: an array has 2 values where 3"),
        (MZML.replace('unitAccession="UO:0000031"', ""), "minutes or seconds"),
        (MZML.replace('1000574" name="', '1003780" name="zstd compression'), "with zlib"),
        (MZML[:-9], "not well-formed"),
        (MZML.replace("<mzML ", '<mzML version="0.99.1" '), "draft version of mzML .0.99.1"),
        ('<!DOCTYPE mzData [<!ENTITY a "b">]>' + MZDATA.replace("Trap", "&a;"), "has a DTD"),
        (ANIML.replace('length="3"', 'length="2000000000"'), "at most 20,000,000"),
    ],
    ids=range(7),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(o2pdb.O2pdbError, match=message):
        read_run(write(tmp_path / "run", text))


def test_a_decimal_comma_is_read_unless_it_could_part_thousands(tmp_path):
    run = read_run(write(tmp_path / "a", MZDATA.replace("661.65", "661,65")))
    assert run["precursors"]["mz"][0] == 661.65
    with pytest.raises(o2pdb.O2pdbError, match="the comma in '661,650'"):
        read_run(write(tmp_path / "a", MZDATA.replace("661.65", "661,650")))


@pytest.mark.parametrize(
    ("name", "spectra", "peaks", "precursors", "seconds", "mz"),
    [  # counts and sums from pyOpenMS 3.6
        ("FileConverter_1_input.mzData", 10, 3149, 0, 308.11, 2610679.4),
        ("Inspect.mzData", 20, 6864, 6, 351.63, 4874019.0),
        ("MzDataFile_4_64bit.mzData", 1, 3, 0, 120, 360),
        ("psi_myo_spectrum1.mzdata", 6, 1688, 6, 3172.12, 1131400.6),
        ("LB12HL_AB.mzXML.gz", 705, 20473, 0, 401866.87, 2823125.9),
        ("QualityControl_1_in2.mzML.gz", 338, 101165, 176, 454905.85, 58699586.7),
    ],
)
def test_real_files(name, spectra, peaks, precursors, seconds, mz):
    run = read_run(shared(f"lcms/{name}"))
    masses = run["spectrum_arrays"].query("name == 'mz'")
    values = np.concatenate(list(map(np.frombuffer, masses.numbers, masses.data_type)), dtype=float)
    assert (len(run["spectra"]), len(values), len(run["precursors"])) == (
        spectra,
        peaks,
        precursors,
    )
    assert run["spectra"].retention_seconds.sum() == pytest.approx(seconds, abs=0.01)
    assert values.sum() == pytest.approx(mz, abs=0.1)


def test_a_file_that_an_import_hides_is_pointed_out(tmp_path):
    (project := o2pdb.open(tmp_path)).import_files(write(tmp_path / "a.mzML", MZML))
    write(tmp_path / "a.mzML", MZML.replace("a.raw", "b.raw"))
    with pytest.warns(UserWarning, match="not the file that was imported"):
        project.status()


def test_an_array_may_be_longer_than_other_texts(tmp_path, monkeypatch):
    values = np.arange(2_000_000, dtype="f4")
    text = encoded(values, ">f4").replace("AAB", "AA&#13;\nB", 50_000)
    scan = f'<scan num="1" peaksCount="1000000"><peaks precision="32">{text}</peaks></scan>'
    path = write(tmp_path / "a", f'<mzXML xmlns="urn:a">{scan}</mzXML>')
    assert read_run(path)["spectrum_arrays"]["numbers"][1] == values[1::2].tobytes()
    monkeypatch.setattr(xml_long_texts, "MOST_LONG_BYTES", 3_000_000)
    with pytest.raises(o2pdb.O2pdbError, match="longer than 3,000,000"):
        read_run(path)
