"""The forms that Open2Dprot's files take, and the faults that they have."""

import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import o2pdb
from o2pdb import O2pdbError, O2pdbWarning
from o2pdb.exporters.open2dprot.xml_writer import write_xml
from o2pdb.importers.open2dprot.loading import source_of
from o2pdb.importers.open2dprot.tab_reader import read_tabs
from o2pdb.importers.open2dprot.xml_reader import read_xml
from o2pdb.importers.reading.xml_text import MOST_DEPTH, MOST_TEXT_BYTES
from o2pdb.schemas.fields import OTHER
from o2pdb.schemas.forms import ROOTS
from o2pdb.schemas.spf import PSPOT, SPF
from o2pdb.schemas.ssf import SPOT, SSF
from support.open2dprot_files import SPOTS, element, small_project, ssf, write
from support.open2dprot_projects import assert_same_data, assert_valid, contents, imported

PLAIN = ssf("gél µ", SPOTS["a"])
LONG = ssf("long", {n: (n, 2 * n, n / 4) for n in range(1, 1501)})


def read(tmp_path, content, root=SSF):
    return read_xml(write(tmp_path, {"file.xml": content}) / "file.xml", root)


def declared(name, codec=None):
    return f'<?xml version="1.0" encoding="{name}"?>\n{PLAIN}'.encode(codec or name)


def prefixed(text):
    return re.sub(r"<(/?)", r"<\1o2ps:", text).replace(">", ' xmlns:o2ps="urn:o2ps">', 1)


FORMS = {
    **{
        name: declared(name)
        for name in ("UTF-16", "UTF-32", "ISO-8859-1", "Cp1252", "MacRoman", "cp850")
    },
    "a mark": declared("UTF-8", "utf-8-sig"),
    "saved again by Notepad": declared("ISO-8859-1", "utf-16"),
    "UTF-16 in name only": declared("UTF-16", "utf-8"),
    "a line before the declaration": b"\r\n" + declared("UTF-8"),
    "a missing DTD": f'<!-- old -->\n<!DOCTYPE SSF SYSTEM "Open2Dprot-SSF.dtd">{PLAIN}',
    "a prefix": prefixed(PLAIN),
    "a default namespace": PLAIN.replace("<SSF>", '<SSF xmlns="urn:o2p">'),
    "another root": PLAIN.replace("SSF>", "Spot_list>"),
    "a list around the spots": re.sub(r"(?s)<Spot>.*</Spot>", r"<Spots>\g<0></Spots>", PLAIN),
    "no quotes": PLAIN.replace('"', ""),
    "quoted numbers": re.sub(r">([\d.]+)<", r'> "\1" <', PLAIN),
    "decimal commas": PLAIN.replace(".0", ",0"),
    "other case": re.sub(r"<[^>]*>", lambda tag: tag[0].upper(), PLAIN),
    "a comment in a number": PLAIN.replace(">200<", ">2<!-- c -->0<![CDATA[0]]><"),
    "no D′": re.sub(r"<normalised_volume>.*", "<local_background>1</local_background>", PLAIN),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_file(tmp_path, form):
    path = write(tmp_path, {"data": FORMS[form]}) / "data"
    assert source_of(path).format == "ssf"
    if form == "no D′":
        spots = imported(tmp_path / "p", path).sql("from sample_spots order by spot_nbr")
    else:
        document = read_xml(path, SSF)
        assert document.node["Sample_parameters"]["Sample_Name"] == "gél µ"
        spots = document.rows(SPOT)
    assert spots[["x", "y", "density_prime"]].to_numpy().tolist() == [
        *map(list, SPOTS["a"].values())
    ]


def test_a_code_page_that_is_not_declared(tmp_path):
    with pytest.warns(O2pdbWarning, match="not UTF-8.*Windows-1252.*line 4"):
        document = read(tmp_path, declared("UTF-8", "cp1252"))
    assert document.node["Sample_parameters"]["Sample_Name"] == "gél µ"
    russian = declared("UTF-8", "cp1252").replace(
        "gél µ".encode("cp1252"), "печень".encode("cp1251")
    )
    with pytest.raises(O2pdbError, match="unclear which encoding"):
        read(tmp_path, russian)


def test_the_spellings_of_the_specification(tmp_path):
    side = element(
        "RSample",
        cxw1=1,
        cxw2=2,
        cwyl=3,
        cwyl2=4,
        Simple_Pix_FileName="a\\b.gif",
        Simple_SSF_FileName="s",
    )
    pspot = element("Pspot", R_xC=5, R_yC=6, S_xC=7, S_yC=8, S_stdDevDensity=9)
    document = read(tmp_path, element("SPF", element("Pairing_parameters", side), pspot), SPF)
    rsample = document.node["Pairing_parameters"]["Rsample"]
    assert [rsample[tag] for tag in ("cwx1", "cwx2", "cwy1", "cwy2")] == [1, 2, 3, 4]
    assert (rsample["Sample_Pix_FileName"], rsample["Sample_SSF_FileName"]) == ("a\\b.gif", "s")
    row = document.rows(PSPOT).loc[0, ["r_x", "r_y", "s_x", "s_y", "S_stdDev_Density"]]
    assert row.tolist() == [5, 6, 7, 8, 9]


def test_statistics_as_java_formats_them(tmp_path):
    fields = {"Primary_SP_PP_pairRate": "68.5%", "meanDP_SP_PP": "\ufffd", "meanDPprime_SP_PP": "∞"}
    document = read(
        tmp_path, element("SPF", element("Global_Spot_pairing_statistics", **fields)), SPF
    )
    assert SPF.take_columns(document.node) == {"primary_pair_rate": 68.5, "mean_dp_prime": math.inf}


def test_an_images_name_stands_for_its_sample(tmp_path, holding):
    forms = {"accession": r'"\1.gif"', "landmark": r'"\1.TIF"', "b-SPF": r'"demo/ppx/\1.gif"'}
    files = small_project()
    for name, form in forms.items():
        files[f"{name}.xml"] = re.sub(r'"([abc])"', form, files[f"{name}.xml"])
    project = imported(tmp_path / "p", write(tmp_path / "old", files))
    assert_same_data(project, holding[0])


def test_spots_without_a_quantity_are_reported(tmp_path):
    text = re.sub(r"<(intensity|normalised_volume)>.*", "", PLAIN, count=2)
    with pytest.warns(O2pdbWarning, match="1 of 4 spots have neither intensity nor"):
        imported(tmp_path / "p", write(tmp_path / "old", {"a-SSF.xml": text}))


@given(
    st.sets(st.integers(1, 1500), max_size=6),
    st.sampled_from(["<note>x</note>", "<ccNumber>7</ccNumber>", "<sxTot/>"]),
)
def test_odd_rows_anywhere_in_a_long_list(tmp_path, odd, extra):
    """The file is read in pieces, and like rows by a quicker way than others."""
    text = LONG
    for number in odd:
        text = text.replace(f"<id>{number}</id>", f"<id>{number}</id>{extra}")
    rows = read(tmp_path, text).rows(SPOT)
    assert rows["spot_nbr"].tolist() == list(range(1, 1501))
    assert (rows["y"] == 2 * rows["spot_nbr"]).all()
    marked = rows["spot_nbr"][rows[OTHER].notna() | rows["core_nbr"].notna()]
    assert set(marked) == (set() if extra == "<sxTot/>" else odd)


FAULTS = {
    "no number": (">200<", ">2OO<", "line 18: pixel_x_coord is '2OO', which is not a number"),
    "an underscore": (">200<", ">2_00<", "line 18: .* not a number"),
    "infinite": (">200<", ">Infinity<", "line 18: .* not finite"),
    "a comma either way": (">200<", ">1,200<", "line 18: .* reads two ways"),
    "a fraction": ("<id>2<", "<id>2.5<", "line 14: id is '2.5', which is not a whole number"),
    "too large": ("<id>2<", "<id>1e12<", "line 14: .* not a whole number"),
    "no position": ("<pixel_x_coord>200</pixel_x_coord>", "", "line 13: this Spot has no pixel_x"),
    "two values": ("<id>2</id>", "<id>2</id><id>7</id>", "line 14: id is given twice"),
    "one id twice": ("<id>2<", "<id>1<", "line 13: an earlier Spot has the id 1"),
    "nested": ("<id>2<", "<id>2<b/><", "line 14: id holds an element"),
    "stray text": ("</Spot>", "</Spot>12", "line 5: the text '12' is in no field"),
    "a wrong end": ("</pixel_y_coord>", "</y>", "line 11: this is not well-formed"),
    "cut off": ("</SSF>", "", "line 3[67]: this is not well-formed"),
    "a bare ampersand": ("gél µ", "salt & heat", "line 3: .* must be written &amp;"),
    "in an unknown element": (
        PLAIN,
        re.sub(r"(?s)<Spot>.*</Spot>", r"<Rejected>\g<0></Rejected>", PLAIN),
        "line 5: every Spot is inside Rejected",
    ),
    "an entity": (">200<", ">2&x;00<", "line 18: .*[Ee]ntity"),
    "an encoding": ("<SSF>", '<?xml version="1.0" encoding="rot13"?><SSF>', "line 1: the encoding"),
    "empty": (PLAIN, "", "line 1: "),
    "too deep": ("<id>", "<n>" * MOST_DEPTH + "</n>" * MOST_DEPTH + "<id>", "line 6: .* 256 deep"),
    "too long": ("<id>", f"<n>{'x' * (MOST_TEXT_BYTES + 1)}</n><id>", "line 6: a text is longer"),
}


@pytest.fixture(scope="module")
def holding(tmp_path_factory):
    folder = tmp_path_factory.mktemp("holding")
    project = imported(folder / "p", write(folder / "old", small_project()))
    return project, contents(project)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_file_is_refused_with_its_line(tmp_path, holding, fault):
    old, new, message = FAULTS[fault]
    files = {"good-SSF.xml": ssf("new", SPOTS["a"]), "x-SSF.xml": PLAIN.replace(old, new, 1)}
    with pytest.raises(O2pdbError, match=f"x-SSF.xml, {message}"):
        holding[0].import_files(write(tmp_path, files))
    assert holding[0].sql("from samples")["name"].tolist() == ["a", "b", "c"]


def test_a_refusal_leaves_all_as_it_was(tmp_path, holding):
    files = small_project()
    files["a-SSF.xml"] = files["a-SSF.xml"].replace(">10.0<", ">10.01<")
    files["c-SPF.xml"] = files["c-SPF.xml"].replace('"S"', '"X"')
    for project in (holding[0], o2pdb.open(tmp_path / "new")):
        with pytest.raises(O2pdbError, match=r"c-SPF.xml, line 10: there is no PairingCode 'X'"):
            project.import_files(write(tmp_path / "old", files))
    assert all(table.equals(holding[1][name]) for name, table in contents(holding[0]).items())
    assert not (tmp_path / "new" / "rdbms").exists()


def test_the_limits_are_not_lower_than_stated(tmp_path):
    deep = "<n>" * (MOST_DEPTH - 2) + "x" * (MOST_TEXT_BYTES - 1000) + "</n>" * (MOST_DEPTH - 2)
    assert read(tmp_path, PLAIN.replace("</SSF>", f"{deep}</SSF>")).node[OTHER] == deep


@pytest.mark.parametrize("use", ['"&e;"', "<note>&e;</note>"])
@pytest.mark.parametrize(
    "doctype",
    ['[<!ENTITY e SYSTEM "{secret}">]', 'SYSTEM "{dtd}"', '[<!ENTITY % p SYSTEM "{dtd}"> %p;]'],
)
def test_no_dtd_or_external_entity_is_loaded(tmp_path, doctype, use):
    write(tmp_path, {"secret": "SECRET", "dtd": '<!ENTITY e "SECRET">'})
    doctype = doctype.format(**{name: (tmp_path / name).as_uri() for name in ("secret", "dtd")})
    text = PLAIN.replace('"gél µ"', use) if use[0] == '"' else PLAIN.replace("<id>", f"{use}<id>")
    with pytest.raises(O2pdbError, match=r"[Ee]ntity") as refusal:
        read(tmp_path, f"<!DOCTYPE SSF {doctype}>{text}")
    assert "SECRET" not in str(refusal.value)


def test_attributes_go_back_on_their_elements(tmp_path):
    root = '<SSF v="2" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="old">'
    text = LONG.replace("<SSF>", root).replace("<Sample_Name>", '<Sample_Name xml:lang="de">')
    text = text.replace("<id>900</id>\n<area>", '<id>900</id><area xmlns:u="urn:u" u:of="&lt;mm">')
    text = text.replace("<Spot>\n<id>7<", '<Spot seen="no"><sxTot why="lost"/><id>7<')
    document = read(tmp_path, text)
    write_xml(tmp_path / "new.xml", SSF, document.node | {"Spot": document.rows(SPOT)})
    assert_valid(tmp_path / "new.xml")
    found = etree.parse(tmp_path / "new.xml").xpath("//*[@*]")
    assert [(e.tag, e.xpath("string(ancestor-or-self::Spot/id)"), e.attrib) for e in found] == [
        ("SSF", "", {"v": "2"}),
        ("Sample_Name", "", {"{http://www.w3.org/XML/1998/namespace}lang": "de"}),
        ("Spot", "7", {"seen": "no"}),
        ("sxTot", "7", {"why": "lost"}),
        ("area", "900", {"{urn:u}of": "<mm"}),
    ]


@given(st.data())
@pytest.mark.filterwarnings("ignore::o2pdb.O2pdbWarning")
def test_a_damaged_file_gives_a_message_or_loads(tmp_path, data):

    name, text = data.draw(st.sampled_from(sorted(small_project().items())))
    start = data.draw(st.integers(0, len(text)))
    junk = data.draw(st.sampled_from([b"", b"0", b"-", b"\0", b"\xff", b"<", b"e99", b"{"]))
    damaged = text[:start].encode() + junk + text[start + data.draw(st.integers(0, 3)) :].encode()
    path = write(tmp_path, {name: damaged}) / name
    try:
        source = source_of(path)
        assert source is None or read_xml(path, ROOTS[source.format]).path == path
    except O2pdbError as error:
        assert str(error).startswith(f"{path}, line ")


def test_a_table_as_excel_saves_it(tmp_path):
    text = "Spots\r\nID;Pixel X coord;pixel_y_coord;Shelf no\r\n1;1,5;2,25;=x\r\n\r\n2;3;4;\r\n"
    path = write(tmp_path, {"gel 1-SSF.txt": text.encode("utf-16")}) / "gel 1-SSF.txt"
    assert read_tabs(path, "ssf").rows(SPOT)[OTHER].tolist() == [
        '<Column name="Shelf no">=x</Column>',
        None,
    ]
    spots = imported(tmp_path / "p", path).sql("select sample, x, y from sample_spots order by x")
    assert spots.to_numpy().tolist() == [["gel 1", 1.5, 2.25], ["gel 1", 3, 4]]


def test_other_tables_are_not_taken_for_ours(tmp_path):
    files = {
        "samples.csv": "sample,condition,study,cwx1\na,b,c,1\n",
        "landmarks.csv": "rsample,sample,r_x,r_y,s_x,s_y\na,b,1,2,3,4\n",
        "volumes.csv": "id,x,y,a,b\n1,2,3,4,5\n",
        "other-SSF.xml": "<GelML/>",
    }
    assert [source_of(path) for path in write(tmp_path, files).iterdir()] == [None] * 4
