import pytest

from o2pdb.importers.identifications.mzidentml import read_mzidentml
from o2pdb.importers.identifications.sequences import theoretical_values
from support.paths import shared

UBIQUITIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"


def test_ubiquitin_has_its_published_values():
    assert theoretical_values(f"{UBIQUITIN[:40]}\n  {UBIQUITIN[40:].lower()}") == ("6.56", "8.56")


@pytest.mark.parametrize("sequence", [None, "", "M", "MQXXXXIF"])
def test_too_little_of_a_sequence_gives_none(sequence):
    assert theoretical_values(sequence) == (None, None)


def test_a_search_engines_sequence_is_read():
    hits = read_mzidentml(shared("identifications/mascot_pmf_example.mzid"))
    (hydrolase,) = [hit for hit in hits if hit.accession == "HYEP_HUMAN"]
    assert theoretical_values(hydrolase.sequence) == ("6.77", "52.95")
