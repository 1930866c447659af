"""Make format_1.tar.xz, which test_format_1.py opens. Run it with commit 1f414a3 installed.

    python make_format_1.py format_1.tar.xz

That commit writes databases of format 1. The archive stands for a user's project, so it is never
made again to let a test pass. All its data is simulated. It holds:

    gels/, table/       two projects
    recorded/PROJECT/   what each table and public view gave, as NAME.parquet
    edited.json         the Rspots and places that the edits of gels/ name
"""

import json
import shutil
import sys
import tarfile
import tempfile
from contextlib import chdir
from pathlib import Path

import duckdb
import numpy as np
import tifffile

import o2pdb
from o2pdb.demo.experiment import write_experiment, write_metadata
from o2pdb.demo.tables import simulate_table, write_table

SIZE = 200
SAMPLE, SPARE = "treated-1", "control-3"
PRIVATE_VIEWS = {"member_values", "measurements", "replicates", "data_version"}


def write_scans(folder):
    """Five gels, of which the spare one has a step wedge along its top."""
    write_experiment(folder, seed=3, gels=5, size=SIZE, proteins=60)
    write_metadata(folder)
    for path in (folder / "ppx").iterdir():
        pixels = tifffile.imread(path)
        if path.stem == SPARE:
            pixels[:10, :100] = np.repeat(np.linspace(0.95, 0.15, 5) * pixels.max(), 20)
        # The low bits are noise, and would be most of the archive.
        tifffile.imwrite(path, pixels & 0xFFC0, resolution=(11, 11), resolutionunit="CENTIMETER")


def clear_pairs(project):
    """Sure pairs of Rspots that all samples have, those farthest from any other first."""
    rows = project.sql(
        "select rspot_id, [r_x, r_y] as r, [s_x, s_y] as s from spot_pairs join expression "
        "on expression.sample = rsample and spot_nbr = r_spot_nbr "
        "where spot_pairs.sample = ? and rspot_id not in "
        "(select rspot_id from expression where code <> 'SP') order by rspot_id",
        [SAMPLE],
    )
    centres = project.sql("select x, y from rspots").to_numpy()
    return sorted(rows.itertuples(), key=lambda row: -np.sort(np.hypot(*(centres - row.r).T))[1])


def edit(project):
    """Make an edit of every kind. Returns what they name, and Rspots that they leave alone."""
    split, kept, merged, removed, unpaired, one, other, marked, moved, *rest = clear_pairs(project)
    found = project.sql(
        "select [r_x, r_y] as r from landmarks join samples using (sample_id) where name = ? "
        "order by landmark_nbr",
        [SAMPLE],
    )["r"]
    deleted = next(r for r in found if all(np.hypot(*(r - e.r)) > 5 for e in (marked, moved)))
    centres = project.sql("select x, y from rspots").to_numpy()
    grid = [(x, y) for x in range(30, SIZE - 20, 10) for y in range(30, SIZE - 20, 10)]
    added = max(grid, key=lambda at: np.hypot(*(centres - at).T).min())
    halves = np.add(split.r, [(-1.5, 0), (1.5, 0)])
    noted = rest[0].rspot_id

    project.edit("wedge", sample=SPARE, box=(0, 0, 99, 9), densities=[0.05, 0.25, 0.45, 0.65, 0.85])
    project.edit("window", sample=SPARE, box=(0, 12, SIZE - 1, SIZE - 1))
    project.edit("condition", sample=SPARE, condition="pilot")
    project.edit("delete-landmark", sample=SAMPLE, at=deleted)
    project.edit("add-landmark", sample=SAMPLE, r=marked.r, s=marked.s)
    project.edit("move-landmark", sample=SAMPLE, at=marked.r, r=moved.r, s=moved.s)
    project.edit("pair", sample=SAMPLE, r=one.r, s=other.s)
    project.edit("pair", sample=SAMPLE, r=other.r, s=one.s)
    project.edit("unpair", sample=SAMPLE, r=unpaired.r, s=unpaired.s)
    project.edit("merge-rspots", rspots=[kept.rspot_id, merged.rspot_id])
    project.edit("remove-rspot", rspot=removed.rspot_id)
    project.edit("split-rspot", rspot=split.rspot_id, into=halves)
    project.edit("add-rspot", at=added)
    project.edit("annotate", rspot=noted, fields={"note": "it's faint"})
    project.edit("collect", rspot=noted, name="picks")
    project.edit("collect", rspot=kept.rspot_id, name="picks")
    project.edit("uncollect", rspot=noted, name="picks")
    edited = {
        "gone": [merged.rspot_id, removed.rspot_id],
        "placed": [*halves.tolist(), added],
        "landmark": moved.r.tolist(),
        "deleted_landmark": deleted.tolist(),
        "paired": {"rspot": one.rspot_id, "to": other.s.tolist(), "from": one.s.tolist()},
        "unpaired": unpaired.rspot_id,
    }
    return edited, [row.rspot_id for row in rest]


def define(project, ids, normalization):
    """Store all that is said of samples and Rspots by command, and an analysis of each kind."""
    project.define("condition", "first", ["control-1", "treated-1"], title="The first of each")
    project.define("condition-list", "course", ["control", "treated"], title="A course")
    project.define("rspot-list", "steady", ids[:5], title="Steady spots")
    project.define("ptm-group", "train", ids[5:7])
    project.annotate(ids[0], {"protein": "Actin", "uniprot_id": "P60709", "Größe": "5 µm"})
    project.annotate(ids[0], {"protein": "Tubulin"}, number=2)
    places = project.sql(
        "select rspot_id, x, y from rspots where list_contains(?, rspot_id)", [ids]
    )
    if places["x"].notna().all():
        places = places.set_index("rspot_id")
        project.calibrate(places["x"].idxmin(), pi=4.5)
        project.calibrate(places["x"].idxmax(), pi=7)
        project.calibrate(places["y"].idxmin(), mw_kda=90)
        project.calibrate(places["y"].idxmax(), mw_kda=20)
    project.exclude(SPARE, reason="torn")
    project.normalize(normalization)
    project.run()
    project.compare("control", "treated")
    project.pca()
    project.cluster("samples", clusters=2)
    project.similar(ids[0])
    project.power("control", "treated")


def record(project, folder):
    folder.mkdir(parents=True)
    with duckdb.connect(project.database, read_only=True) as connection:
        assert connection.sql("select version from schema_migrations").fetchall() == [(1,)]
        for (name,) in connection.sql("show tables").fetchall():
            if name not in PRIVATE_VIEWS:
                path = folder / f"{name}.parquet"
                connection.table(name).write_parquet(str(path), compression="uncompressed")


def anonymous(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return member


def main(archive):
    write_scans(Path("gels"))
    gels = o2pdb.open("gels")
    gels.run(reference="control-1")
    edited, untouched = edit(gels)
    Path("edited.json").write_text(json.dumps(edited), encoding="utf-8")
    gels.run()
    define(gels, untouched, "reference:steady")
    shutil.rmtree("gels/tmp")

    table = o2pdb.open("table")
    simulated = simulate_table({"control": 3, "treated": 3}, 20, changed=0.2, missing=0.03)
    table.import_files(*write_table(Path("in"), *simulated))
    table.edit("annotate", rspot=9, fields={"note": "it's faint"})
    define(table, table.matrix().dropna().index[-7:].tolist(), "quantile")

    for project in (gels, table):
        record(project, Path("recorded", project.path.name))
    with tarfile.open(archive, "w:xz", preset=9) as tar:
        for name in ("gels", "table", "recorded", "edited.json"):
            tar.add(name, filter=anonymous)


if __name__ == "__main__":
    out = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as work, chdir(work):
        main(out)
