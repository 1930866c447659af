"""What a notebook shows of a project."""

from o2pdb.errors import O2pdbError
from o2pdb.report.templates import records, render
from o2pdb.store.database import open_database
from o2pdb.workspace.folder import Folder


def overview(folder: Folder) -> str:
    """HTML. It says what is wrong rather than fail, and does not wait for a busy database."""
    try:
        with open_database(folder.database, wait=0) as db:
            facts = {
                "totals": records(db.frame("from totals"))[0],
                "conditions": db.rows(
                    "select condition, count(*) from sample_conditions group by 1 order by 1"
                ),
                "normalization": db.value("select normalization from csd_state"),
                "is_current": db.value("select is_current from csd_state"),
                "analyses": db.rows(
                    "select kind, analysis, is_current from stored_analyses "
                    "order by finished_at desc limit 5"
                ),
            }
    except O2pdbError as error:
        return render("overview.html", path=folder.root, problem=str(error))
    return render("overview.html", path=folder.root, problem=None, **facts)
