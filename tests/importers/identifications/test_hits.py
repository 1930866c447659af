"""Proteins, as different programs and versions write them."""

import pytest

from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.importers.identifications.mzidentml import read_mzidentml
from o2pdb.importers.identifications.mztab import read_mztab
from o2pdb.importers.identifications.mztab_lines import is_mztab
from support import other_software_files as made
from support.lcms_files import term, write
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


def search(tmp_path, matches=(), groups="", threshold=""):
    """Of the proteins a and c. A match is a protein and its terms."""
    items = "".join(
        '<SpectrumIdentificationItem rank="1" passThreshold="true">'
        f'<PeptideEvidenceRef peptideEvidence_ref="e{id_}"/>{terms}</SpectrumIdentificationItem>'
        for id_, terms in matches
    )
    body = f"{PROTEINS}{EVIDENCE}<Threshold>{threshold}</Threshold>{items}{groups}"
    return verdicts(read_mzidentml(write(tmp_path / "a", f"<MzIdentML>{body}</MzIdentML>")))


def group(terms="", **members):
    own = "".join(
        f'<ProteinDetectionHypothesis dBSequence_ref="{id_}" passThreshold="true">{its}'
        "</ProteinDetectionHypothesis>"
        for id_, its in members.items()
    )
    return f"<ProteinAmbiguityGroup>{own}{terms}</ProteinAmbiguityGroup>"


def verdicts(hits):
    return [f"{'yes' if hit.is_accepted else 'no'}: {hit.verdict}" for hit in hits]


@pytest.mark.parametrize(
    "form",
    [
        term(1002054, "{}"),
        term(1002354, 0) + term(1002055, "{}", "MS-GF:PepQValue"),
        term(1003115, "{}", "OpenMS:Target-decoy PSM q-value"),
        term(1002355, "{}", "PSM-level FDRScore"),
        '<userParam name="Percolator q-Value" value="{}"/>',
    ],
    ids=range(5),
)
def test_a_protein_needs_one_match_with_a_low_q_value(form, tmp_path):
    matches = [(id_, form.format(q)) for id_, q in [("a", 0.5), ("a", "1E-2"), ("c", "0,02")]]
    expected = ["yes: peptide q-value at most 0.01", "no: peptide q-value above 0.01"]
    assert search(tmp_path, matches) == expected
    assert search(tmp_path, matches, group(a="") + group(c="")) == expected


@pytest.mark.parametrize(("stated", "limit"), [(0.05, 0.05), (5.0, 0.05), (1, 0.01), (0.5, 0.01)])
def test_the_limit_is_the_files_own_if_it_filters(stated, limit, tmp_path):
    threshold = term(1002350, stated, "PSM-level global FDR")
    found = search(tmp_path, [("a", term(1002054, 0))], threshold=threshold)
    assert found == [f"yes: peptide q-value at most {limit}"]


def test_other_rates_are_no_q_values_and_a_search_without_any_says_so(tmp_path):
    matches = [("a", term(1002351, 0.9, "PSM-level local FDR")), ("c", term(1002500, "false"))]
    assert search(tmp_path, matches, threshold=term(1001494)) == [
        "yes: unchecked, for the file has no threshold and no q-value",
        "no: fails the file's threshold",
    ]


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        (group(term(1002415, "true"), a="") + group(term(1002415, "false"), c=""), "its group"),
        (group(term(1002373, 0), a="") + group(term(1002373, 0.2), c=""), "protein q-value"),
        (group(a=term(1001869, 0), c=term(1001869, 0.2)), "protein q-value"),
        (group(a=term(1001594), c=term(1001596)), "explained by another"),
        (group(a="", c=term(1001598)), "explained by another"),
    ],
    ids=range(5),
)
def test_groups_and_their_members(groups, words, tmp_path):
    first, second = search(tmp_path, [("c", term(1002054, 0))], groups)
    assert first.startswith("yes") and second.startswith("no") and words in second


PSMS = "PSH|accession|search_engine_score[1]\nPSM|A|0.3\nPSM|A|0.001\nPSM|B|0.03\nPSM|B|null\n"
PSM_SCORE = "MTD|psm_search_engine_score[1]|[MS, MS:1001491, percolator:Q value, ]\n"


@pytest.mark.parametrize(
    "text",
    [
        PSM_SCORE + PSMS,
        PSM_SCORE + "PRH|accession\nPRT|A\nPRT|B\n" + PSMS,
        "PEH|accession|opt_global_q-value\nPEP|A|0\nPEP|A,B|0.2\n",
        "MTD|protein_search_engine_score[2]|[,,q-value,]\n"
        "MTD|false_discovery_rate|[MS,MS:1001214,prot:global FDR,0.05]\n"
        "PRH|accession|search_engine_score[2]_ms_run[1]|search_engine_score[2]_ms_run[2]\n"
        "PRT|A|0.9|0.04\nPRT|B|0.06|null\n",
        "PRH|accession|search_engine_score\nPRT|A|[,,FDR,0]\nPRT|B|[,,FDR,0.5]\n",
        "PRH|accession|opt_global_anova_q_value|opt_global_target_decoy\n"
        "PRT|A|0.9|target\nPRT|B|0|decoy\n",
    ],
    ids=range(6),
)
def test_mztab_is_judged_alike(text, tmp_path):
    hits = read_mztab(write(tmp_path / "a", f"MTD|title|t\n{text}".replace("|", "\t")))
    assert [(hit.accession, hit.is_accepted) for hit in hits] == [("A", True), ("B", False)]


def test_an_unreadable_q_value_is_not_taken_for_none(tmp_path):
    text = "MTD\tt\tt\nPRH\taccession\topt_global_q_value\nPRT\tA\t<0.001\nPRT\tB\t#VALUE!\n"
    with pytest.raises(O2pdbError, match="line 4: '#VALUE!' is no q-value"):
        read_mztab(write(tmp_path / "a", text))


def test_a_quote_in_mztab_is_text_unless_a_spreadsheet_put_it_around_a_cell(tmp_path):
    said = ['"5 end', '3" end', '"a ""b"", c"', '"x" and "y"', '"open']
    rows = "".join(f"PRT\tP{n}\t{text}\t{n}\n" for n, text in enumerate(said))
    head = 'COM\t"note\nMTD\ttitle\tt\nPRH\taccession\tdescription\tbest_search_engine_score[1]\n'
    path = write(tmp_path / "a", head + rows)
    assert is_mztab(path, path.read_bytes())
    said[2] = 'a "b", c'
    assert [(hit.score, hit.description) for hit in read_mztab(path)] == list(enumerate(said))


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
