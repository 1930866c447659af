"""Import, export and import again."""

import csv
import itertools
import re
import tempfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from lxml import etree

from o2pdb import O2pdbWarning
from o2pdb.exporters.open2dprot.tab_writer import write_tabs
from o2pdb.exporters.open2dprot.xml_writer import write_xml
from o2pdb.importers.open2dprot.tab_reader import read_tabs
from o2pdb.importers.open2dprot.xml_reader import read_xml
from o2pdb.schemas import csd
from o2pdb.schemas.fields import Field
from o2pdb.schemas.forms import FORMS, ROOTS
from support import table_projects
from support.open2dprot_files import SPOTS, element, pspot, small_project, spf, ssf, write
from support.open2dprot_projects import (
    again,
    assert_same_data,
    assert_same_views,
    assert_valid,
    imported,
    rspots,
)
from support.paths import shared
from support.runs import no_warnings, redone

VIEWS = ("expression", "sample_attributes", "sample_conditions")
texts = st.text(st.sampled_from("aZ0 \"'<>&=+-@\\/:;,.\t\néµ漢{}%"), min_size=1, max_size=8)
numbers = st.floats(allow_nan=False, allow_infinity=False)


def leaves(path):
    """The text of each element without children, and the tags and attributes above it."""
    return {
        (*(e.tag + e.get("by", "") for e in (leaf, *leaf.iterancestors())), leaf.text.strip('"'))
        for leaf in etree.parse(path).iter()
        if not len(leaf) and (leaf.text or "").strip('"\n')
    }


def test_the_legacy_project(tmp_path):
    first = imported(tmp_path / "first", shared("legacy"))
    first.run()
    assert_same_data(first, again(first, tmp_path / "open2dprot"))
    prefaces = ["pairings", "segmentations"]
    assert_same_data(first, again(first, tmp_path / "tabs", "open2dprot-txt"), but=prefaces)
    for old in shared("legacy/xml").iterdir():
        new = {leaf[:-1] for leaf in leaves(tmp_path / "open2dprot" / "out" / "xml" / old.name)}
        assert {leaf[:-1] for leaf in leaves(old)} <= new


@pytest.mark.parametrize("kind", ["accession", "landmark", "SSF", "SPF"])
def test_each_kind_alone(tmp_path, kind):
    files = {name: text for name, text in small_project().items() if kind in name}
    first = imported(tmp_path / "first", write(tmp_path / "old", files))
    assert_same_data(first, again(first, tmp_path))


DEFINITIONS = """
delete from quantities;
insert into quantities by name select sample_id, rspot_id, nullif(rspot_id % 7, 0) / 3 as quantity
    from rspot_members where rspot_id % 2 = 0;
-- What only the images' own measurement needs is not exchanged.
delete from rspot_shapes; delete from rspot_outlines; delete from pattern_parts;
delete from fused_image; delete from former_places; delete from placements; delete from canvases;
delete from former_builds; update rspot_members set warp_x = null, warp_y = null;
insert into annotations values (1, 1, 'P02768', 'ALBU_HUMAN', 'Albumin <1>'),
    (1, 2, null, null, null);
insert into annotation_fields values (1, 2, 'my score', ' "7" ');
insert into rspot_labels values (2, '007');
insert into rspot_lists values (1, 'forms', 'ptm', 'Forms', '2024-01-31 10:00:00.5'),
    (2, 'stable', 'list', null, null), (4, 'nothing', 'map', null, null);
insert into rspot_list_members values (1, 3, 1), (1, 2, 2), (2, 1, 1), (2, 2, 2), (2, 4, 3);
insert into condition_lists values (1, 'course', 'A course', null);
insert into condition_list_members values (1, 1, 2), (1, 2, 1);
insert into calibration_points values (1, 3, null, null, 5.5, null), (2, null, 9.5, 8, 6, 66.5);
insert into excluded_samples values (2, 'torn');
insert into sample_fields values (1, 'edit', 'batch no', '=1');
update conditions set title = 'No drug' where name = 'control';
update csd_state set normalization = 'reference', normalization_list = 'stable',
    last_rspot_id = 900;
"""


def test_an_analysis_of_images_with_all_that_can_be_defined(project, tmp_path):
    with duckdb.connect(project.database) as connection:
        connection.execute(DEFINITIONS)
    project.run()
    with no_warnings():
        second = again(project, tmp_path)
        assert redone(second) == {}
    # The samples have no file now, and all that is said of them has one origin.
    origins = ["samples", "sample_fields", "condition_samples"]
    assert_same_data(project, second, but=origins)
    assert_same_views(project, second, *VIEWS)
    alone = imported(tmp_path / "alone", tmp_path / "out" / "xml" / "csd-CSD.xml")
    lists = ["spots", "segmentations", "landmarks", "pspots", "pairings"]
    assert_same_data(second, alone, but=lists)
    assert_same_views(project, alone, *VIEWS)
    assert_same_views(
        project, again(project, tmp_path / "tabs", "open2dprot-txt"), *VIEWS, "spot_pairs"
    )


@st.composite
def projects(draw):
    names = draw(st.lists(texts, min_size=2, max_size=3, unique_by=str.casefold))
    places = st.integers(0, 4000).map(lambda n: n / 7)
    spot = st.tuples(places, places, st.floats(1e-3, 1e9))
    spots = {
        n: draw(st.dictionaries(st.integers(1, 30), spot, min_size=1, max_size=5)) for n in names
    }
    files = {
        f"{n}.xml": ssf(name, spots[name]) for n, name in enumerate(names) if draw(st.booleans())
    }
    for n, name in enumerate(names[1:], start=1):
        rsample = draw(st.sampled_from(names[:n]))
        pairs = list(zip(spots[rsample], draw(st.permutations(list(spots[name]))), strict=False))
        files[f"p{n}.xml"] = spf(rsample, name, spots, pairs[: draw(st.integers(1, 5))])
    entries = [element("SampleEntry", Sample=n, Study=draw(texts), Own=draw(texts)) for n in names]
    return files | {"accession.xml": element("Accession", *entries)}, spots, draw(numbers)


@settings(max_examples=5, phases=[Phase.generate])
@given(projects())
@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
def test_any_project(tmp_path, drawn):
    files, spots, quantity = drawn
    folder = Path(tempfile.mkdtemp(dir=tmp_path))
    first = imported(folder / "first", write(folder / "old", files))
    first.run()
    own = first.sql(
        "select sample, spot_nbr, x, y, density_prime from expression where spot_nbr > 0"
    )
    expected = [[name, n, *spot] for name in spots for n, spot in spots[name].items()]
    assert sorted(own.to_numpy().tolist()) == sorted(expected)
    with duckdb.connect(first.database) as connection:
        connection.execute(
            "insert into quantities (sample_id, rspot_id, quantity) values (1, 1, ?)", [quantity]
        )
        connection.execute("update csd_state set normalization = 'none'")
    first.run()
    assert_same_data(first, again(first, folder))


@given(st.lists(st.tuples(texts, numbers, st.none() | texts), min_size=1, max_size=4))
def test_any_values_in_either_form(tmp_path, rows):
    frame = pd.DataFrame(rows, columns=["Sample", "r_x", "Rsample"]).fillna({"Rsample": "r"})
    frame = frame.assign(r_y=0.0, s_x=-1.5, s_y=1e-300)
    form, node = FORMS["landmark"], {"LandmarkSet": frame}
    write_xml(tmp_path / "x", ROOTS["landmark"], node)
    write_tabs(tmp_path / "t", form, node)
    for document in (
        read_xml(tmp_path / "x", ROOTS["landmark"]),
        read_tabs(tmp_path / "t", "landmark"),
    ):
        assert document.rows(form.row)[list(frame)].to_numpy().tolist() == frame.to_numpy().tolist()
    with (tmp_path / "t").open(encoding="utf-8-sig", newline="") as file:
        names = [name for row in csv.reader(file, delimiter="\t") for name in row[:2]]
    assert not any(name.startswith(("=", "+", "-", "@")) for name in names)


def filled(record, fixed, counter):
    """An element with each of the record's fields, all of different values, and an unknown one."""
    parts = []
    for child in record.children:
        name = f"{record.tag}/{child.tag}"
        if fixed.get(name, fixed.get(child.tag, "")) is None:
            continue
        if isinstance(child, Field):
            own = {"text": f"t{next(counter)}", "flag": "true"}.get(child.kind, next(counter))
            marked = "" if child.many else ' by="me"'
            value = fixed.get(name, fixed.get(child.tag, own))
            parts.append(f"<{child.tag}{marked}>{value}</{child.tag}>")
        else:
            parts.append(filled(child, fixed, counter))
    unknown = f'<mine n="1"><deep>u{next(counter)}</deep></mine>'
    return f"<{record.tag} by='us'>{unknown}{''.join(parts)}</{record.tag}>"


@pytest.mark.parametrize("format", ["accession", "landmark", "ssf", "spf"])
def test_every_field_and_unknown_element_is_written_back(tmp_path, format):
    fixed = {"PairingCode": "P", "FromScan": None, "isGiven": "false", "Attribute": None}
    text = filled(ROOTS[format], fixed, itertools.count(1))
    project = imported(tmp_path / "p", write(tmp_path / "old", {"old.xml": text}))
    project.export(format, tmp_path / "new.xml")
    assert_valid(tmp_path / "new.xml")
    assert leaves(tmp_path / "old" / "old.xml") - leaves(tmp_path / "new.xml") == set()


def test_every_field_of_a_csd_is_written_back(tmp_path):
    ours = ["SampleEntry", "lastRspotId", "role", "factor", "idRspot", "note", "isMeasured"]
    r_side = [f.tag for f in csd.MEMBER.fields if f.column and f.tag.startswith("R_")]
    counts = "totRspots nbrRspots nSpots nSamples nConditions nLMsetsList idNbr idCond Sample/nbr"
    fixed = dict.fromkeys([*ours, *r_side, "xERspot", "yERspot", "Annotation/Field"])
    fixed |= dict.fromkeys(counts.split(), 1) | {"nbrERspots": 0, "eRspotFlag": "false"}
    fixed |= {"SampleName": "s", "Rsample": "s", "LMset/Sample": "t", "PairingCode": "C"}
    fixed |= {"S_spotNbr": 4, "idRsampleSpot": 4, "xName": "pI", "yName": "MW", "yUnits": "kDa"}
    fixed |= {"Condition/name": "c", "Condition/title": "t", "Condition/timeStamp": "noon"}
    text = filled(csd.CSD, fixed, itertools.count(1))
    text = re.sub(r"(<(?:Condition|Sample) by=.us.>)<mine.*?</mine>", r"\1<mine>same</mine>", text)
    with pytest.warns(O2pdbWarning, match="is normalised by"):
        project = imported(tmp_path / "p", write(tmp_path / "old", {"old.xml": text}))
    project.export("csd", tmp_path / "new.xml")
    assert_valid(tmp_path / "new.xml")
    assert leaves(tmp_path / "old" / "old.xml") - leaves(tmp_path / "new.xml") == set()


def test_a_table_without_positions_or_rsample(tmp_path):
    """Zero, absent and not measurable stay apart, also in a sample that has no spot at all."""
    cells = {0: {"S_spotNbr": 1, "S_dPrime": 2.5}, 1: {"Quantity": 0}, 2: {"isMeasured": "true"}}
    samples = [element("Sample", SampleName=name) for name in ("007", "8", "9")]
    rspot = element(
        "FullRspot",
        *samples,
        *(element("Pspot", **cell) for cell in cells.values()),
        idNbr=0,
        label="0a",
    )
    files = {"csd.xml": element("CSD", element("MasterRspotList", rspot))}
    with pytest.warns(O2pdbWarning, match="8, 9"):
        first = imported(tmp_path / "first", write(tmp_path / "old", files))
        assert_same_data(first, again(first, tmp_path))
    assert first.sql("from quantities order by all")["quantity"].fillna(-1).tolist() == [0, -1]


def test_rows_that_pair_nothing(tmp_path):
    a, b = SPOTS["a"], SPOTS["b"]
    rows = [pspot(a, {}, 1, 7, "U"), pspot(a, {9: (33, 44, 0)}, 2, 9, "E"), pspot(a, b, 3, 2, None)]
    files = {
        "b.xml": spf("a", "b", {"a": {}, "b": {}}, []).replace(
            "</SPF>", "".join([*rows, "</SPF>"])
        ),
        "c.xml": spf("a", "c", {"a": {}, "c": {}}, []),
    }
    first = imported(tmp_path / "first", write(tmp_path / "old", files))
    with pytest.warns(O2pdbWarning, match="'c' pairs no spot"):
        first.run()
    assert rspots(first) == ["a1", "a2", "a3 b2"]
    assert first.sql("from pspots order by pspot_nbr")["code"].tolist() == ["US", "EP", "PP"]
    first.export("spf", tmp_path / "b.xml", sample="b")
    assert ("S_xLM", "Pspot", "SPF", "33") in leaves(tmp_path / "b.xml")


def test_a_tables_sample_may_be_called_as_an_image_is(tmp_path):
    first = table_projects.imported(tmp_path, "spot,x,y,a.tif,b.tif\n1,5,5,2,3\n2,9,7,4,1")
    assert_same_views(first, again(first, tmp_path), *VIEWS)
