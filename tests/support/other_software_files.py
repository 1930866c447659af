"""Small made-up files in the layouts of other programs."""

import io

import openpyxl

from support.lcms_files import write

GAL = """ATF\t1.0
1\t5
"Type=GenePix ArrayList V1.0"
Block\tColumn\tRow\tID\tName
1\t1\t1\ta\tAlpha
1\t2\t1\ta\tAlpha
1\t3\t1\tb\tBeta
1\t1\t2\tempty\t
1\t2\t2\tc\tPositive control
"""


def workbook(rows, *, cells=None, merged=(), hidden=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, value in (cells or {}).items():
        book.active[place] = value
    for place in merged:
        book.active.merge_cells(place)
    if hidden:
        book.create_sheet().append(hidden)
        book.worksheets[1].sheet_state = "hidden"
    book.save(file)
    return file.getvalue()


def gpr(signals=(110, 130, 510, 12, 9000), flags=(0, 0, 0, 0, 0), names=None):
    names = names or ["Actin", "Actin", "Myosin", "Buffer", "Control"]
    rows = "".join(
        f'1\t{i % 3 + 1}\t{i // 3 + 1}\t"{name}"\t\t{100 * (i % 3)}\t{100 * (i // 3)}\t'
        f"{signal}\t10\t5\t10\tError\t{flag}\n"
        for i, (name, signal, flag) in enumerate(zip(names, signals, flags, strict=True))
    )
    return (
        'ATF\t1.0\n2\t99\n"Type=GenePix Results 3"\n"Wavelengths=635\t532"\n'
        "Block\tColumn\tRow\tName\tID\tX\tY\tF635 Median\tB635 Median\tF532 Median\tB532 Median\t"
        f"Rgn R²\tFlags\n{rows}"
    )


SAMESPOTS = """;;Normalized Volume;;;;Volume;;;;
;;A;;B;;A;;B;;
#;Fold;a1;a2;b1;b2;a1;a2;b1;b2;
276;4,0;100,5;99,5;402;398;50;60;70;80;
98;4,1;10,5;9,5;42;38;5;6;7;8;
"""
DELTA2D = (
    ";".join(
        f'"{text.format(gel)}"'
        for text in (
            "integrated grey volume without background '{}'",
            "'{}' spot ID given by Delta2D",
            "user defined label '{}'",
            "horizontal position on gel image (left = 0) of center '{}'",
            "vertical position on gel image (top = 0) of center '{}'",
        )
        for gel in ("Ann's gel", "Fused Image 1")
    )
    + '\n1,5;9;501;501;"GroEL";"";10,5;11;20,25;21\n'
)
PDQUEST = """SSP,Gel Name,Center X (mm),Center Y (mm),Quantity
SSP 0101,g1,1.5,2.5,100
SSP 0101,g2,1.6,2.4,200
SSP 0202,g2,7,8,50
"""
SDRF = (
    "source name\tcharacteristics[age]\tassay name\tcomment[mod]\tcomment[mod]\t"
    "comment[data file]\tfactor value[disease]\n"
    "p1\tnot available\trun 1\tx\ty\tg1.raw\tnormal\np2\t40Y\trun 2\tx\ty\tg2.raw\ttumour\n"
)
MZTAB = """MTD\tmzTab-version\t1.0.0
PRH\taccession\tdescription\tbest_search_engine_score[1]\topt_global_spot\topt_global_decoy
PRT\tsp|P60709|ACTB_HUMAN\tActin\t312\t276\t0
PRT\tgi|1\tUnnamed\tnull\t276\t0
PRT\tgi|2\tUnnamed\t20\t276\t0
PRT\tREV_1\tnull\t9\t98\t1
"""
MZID = """<MzIdentML><DBSequence id="a" accession="P02769">
<cvParam accession="MS:1001088" value="Albumin"/></DBSequence><DBSequence id="b" accession="X"/>
<ProteinDetectionHypothesis dBSequence_ref="a" passThreshold="true">
<cvParam accession="MS:1001171" name="Mascot:score" value="104.5"/></ProteinDetectionHypothesis>
<ProteinDetectionHypothesis dBSequence_ref="b" passThreshold="false"/></MzIdentML>"""
FASTA = ">one First protein\nMKDVLLR\nSFSLEKISAPDQR\n>two\nAAAA\n>three\nGGKDVILRGG\n"
LINKS = """peptide1,position1,peptide2,position2,charge,scan,linker,linker_mass,note,\
score,FDR <= 0.01,modifications1
KDVLLR,1,SFSLEKISAPDQR,6,4,100,dss,138.0681,a <b>,28,1e-7,
SFSLEKISAPDQR,6,KDVLLR,1,3,101,dss,138.0681,,11,0.01,
SFSLEKISAPDQR,1,,6,2,102,dss,138.0681,,12,0.2,
KDVLLR,,,,2,,dss,,,30,0,1:156.0786
"""


def load(project, **texts):
    folder = project.path.parent / "files"
    paths = [write(folder / name.replace("_", "."), text) for name, text in texts.items()]
    return project.import_files(*paths)["content"].tolist()
