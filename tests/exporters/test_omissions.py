import pytest

from o2pdb import O2pdbWarning
from o2pdb.errors import collect_warnings
from o2pdb.exporters.dispatch import FORMATS
from o2pdb.exporters.omissions import BY_FORMAT, warn_of_omissions
from o2pdb.store.database import open_database
from support import other_software_files as made
from support.other_software_files import load

pytestmark = pytest.mark.filterwarnings("ignore::o2pdb.errors.O2pdbWarning")


def said(project, formats, **options):
    with open_database(project.database) as db, collect_warnings() as messages:
        for format in formats:
            warn_of_omissions(db, format, options)
    return messages


def test_every_format_is_silent_unless_the_project_has_what_it_leaves_out(new):
    load(new, a_csv="spot,x,y,a,b\n1,2,3,40,50\n2,8,9,60,70\n")
    assert said(new, FORMATS) == []
    views = set(new.sql("select table_name from information_schema.tables")["table_name"])
    assert {thing.view for things in BY_FORMAT.values() for thing in things} <= views


def test_one_message_names_all_that_is_left_out(new, tmp_path):
    slides = {"s1_gpr": made.gpr(flags=(-100, 0, 0, 0, 0)), "s2_gpr": made.gpr()}
    load(new, **slides, sheet_csv="sample,condition\ns1-635,A\ns2-635,B\n")
    new.compare("A", "B")
    with pytest.warns(O2pdbWarning) as caught:
        new.export("open2dprot", tmp_path / "out")
    assert [str(each.message) for each in caught] == [
        "This export leaves out: stored analyses (B vs A); the flags and marks of 10 array "
        "features. The project keeps all that, and the format csv writes it with --view: "
        "analysis_results, array_spots."
    ]
    assert "of 2 array" in said(new, ["ssf"], sample="S2-635")[0]
    assert "of 10 array" in said(new, ["xlsx"], view="expression_matrix")[0]
    assert said(new, ["csv"], view="array_spots") == []


def test_charges_are_missed_only_where_they_belong(peak_lists):
    assert len(said(peak_lists, ["csv", "ssf", "csd"])) == 3
    assert "charges; the spectra" in said(peak_lists, ["csd"])[0]
    assert said(peak_lists, ["csv"], view="sample_spots") == said(peak_lists, ["landmark"]) == []
