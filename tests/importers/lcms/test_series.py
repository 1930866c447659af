"""Runs whose MS1 spectra are more than one series."""

import pytest

from o2pdb import O2pdbError
from o2pdb.importers.lcms.peak_lists import read_run
from support.lcms_files import mzml, term, write

TURNS, STEADY, HALVES = [1, 2] * 3, [1] * 6, [1, 1, 1, 2, 2, 2]
PLAIN = mzml((time, [500.0], [9.0]) for time in range(6))


def as_mzml(old, new):
    def made(values):
        first, *parts = PLAIN.split(old)
        return first + "".join(new.format(v) + own for v, own in zip(values, parts, strict=True))

    return made


def as_mzxml(attribute, times=range(6)):
    scan = f'<scan msLevel="1" retentionTime="PT{{1}}S" {attribute}/>'
    return lambda values: f"<mzXML>{''.join(map(scan.format, values, times))}</mzXML>"


@pytest.mark.parametrize(
    ("made", "cause"),
    [
        (as_mzml("<scan>", "<scan>" + term(1002476, "{}")), "resolved by ion mobility"),
        (as_mzml("<scan>", '<scan><userParam name="drift time" value="{}"/>'), "resolved by"),
        (as_mzml("<scanList>", term(1001581, "-4{}") + "<scanList>"), "FAIMS"),
        (as_mzml('id="scan', 'id="function={} process=0 scan'), "functions"),
        (as_mzxml('compensationVoltage="{0}"'), "FAIMS"),
        (as_mzxml('filterLine="FTMS + p NSI cv=-4{0}.00 Full ms"'), "FAIMS"),
        (as_mzxml('collisionEnergy="{0}"'), "MSe"),
    ],
    ids=range(7),
)
def test_only_settings_that_take_turns_are_refused(made, cause, tmp_path):
    with pytest.raises(O2pdbError, match=cause):
        read_run(write(tmp_path / "run", made(TURNS)))
    for values in (STEADY, HALVES):
        assert len(read_run(write(tmp_path / "run", made(values)))["spectra"]) == 6


def test_mobility_as_an_array_or_without_its_name(tmp_path):
    for text in (PLAIN.replace("1000515", "1003006"), as_mzxml("", HALVES)(STEADY)):
        with pytest.raises(O2pdbError, match="ion mobility"):
            read_run(write(tmp_path / "run", text))


def test_each_polarity_may_have_settings_of_its_own(tmp_path):
    made = as_mzxml('polarity="{0}" compensationVoltage="{0}40"')
    assert len(read_run(write(tmp_path / "run", made("+-" * 3)))["spectra"]) == 6
