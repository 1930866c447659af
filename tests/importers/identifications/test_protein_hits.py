"""Proteins, as different programs and versions write them."""

import pytest

from o2pdb import O2pdbWarning
from o2pdb.importers.identifications.protein_hits import read_mzidentml, read_mztab
from support import other_software_files as made
from support.lcms_files import write
from support.paths import shared

PROTEINS = """<DBSequence id="a" accession="P02769" name="Albumin"/>
<DBSequence id="b" accession="DECOY_P02769"/><DBSequence id="c" accession="REV_HV1H2"/>"""
EVIDENCE = "".join(f'<PeptideEvidence id="e{each}" dBSequence_ref="{each}"/>' for each in "abc")


def each_protein(form):
    return "".join(form.format(each) for each in "abc")


@pytest.mark.parametrize(
    "body",
    [
        each_protein(  # version 1.0
            '<SpectrumIdentificationItem rank="1" passThreshold="true">'
            '<PeptideEvidence id="e{0}" DBSequence_Ref="{0}"/></SpectrumIdentificationItem>'
        ),
        EVIDENCE
        + each_protein(
            '<SpectrumIdentificationItem rank="1" passThreshold="true">'
            '<PeptideEvidenceRef peptideEvidence_ref="e{0}"/></SpectrumIdentificationItem>'
        ),
        EVIDENCE
        + each_protein(
            '<ProteinDetectionHypothesis passThreshold="true">'
            '<PeptideHypothesis peptideEvidence_ref="e{0}"/></ProteinDetectionHypothesis>'
        ),
    ],
    ids=["nested", "matches", "hypotheses"],
)
def test_each_form_of_mzidentml_gives_the_same_proteins(body, tmp_path):
    hits = read_mzidentml(write(tmp_path / "a", f"<MzIdentML>{PROTEINS}{body}</MzIdentML>"))
    assert [(hit.accession, hit.description, hit.is_accepted) for hit in hits] == [
        ("P02769", "Albumin", True),
        ("DECOY_P02769", None, False),
        ("REV_HV1H2", None, True),
    ]


def test_mztab_from_a_spreadsheet_keeps_scores_and_spots(tmp_path):
    text = made.MZTAB.replace("\t", ";").replace("312", "312,5").replace("global_s", "assay[1]_s")
    hits = read_mztab(write(tmp_path / "a", text))
    assert [(hit.score, hit.spot) for hit in hits[:2]] == [(312.5, "276"), (None, "276")]


@pytest.mark.parametrize(
    ("text", "message"),
    [(made.MZTAB[:-12], "cut short"), (made.MZTAB.replace("PRT\tgi|1", "T\tgi|1"), "line 4")],
    ids=["cut", "broken"],
)
def test_a_damaged_mztab_says_so(text, message, tmp_path):
    with pytest.warns(O2pdbWarning, match=message):
        read_mztab(write(tmp_path / "a", text))


@pytest.mark.parametrize(
    ("name", "proteins", "accepted"),
    [
        ("55merge_omssa.mzid", 28, 0),
        ("mascot_pmf_example.mzid", 3, 2),
        ("labelfree_SQI.mzTab", 5, 5),
        ("mztab_handler_test.txt", 2, 2),
    ],
)
def test_real_files(name, proteins, accepted):
    hits = (read_mzidentml if ".mzid" in name else read_mztab)(shared(f"identifications/{name}"))
    assert (len(hits), sum(hit.is_accepted for hit in hits)) == (proteins, accepted)
