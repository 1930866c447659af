"""How each sample stands, what the sheet says of it, and the least certain pairs and values."""

import numpy as np
import pandas as pd

from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.importers.inputs import find_inputs, xml_files
from o2pdb.project import Project
from o2pdb.store.database import Database
from o2pdb.study.session import reading
from o2pdb.viewer.answers.grouping import proposal
from o2pdb.viewer.tables import Answer, table
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.sample_fields import CHOICES

_MOST_DOUBTS = 25  # of each sort
_STATUS = ["sample", "state", "spots", "pairs", "problem", "warnings", "stage"]


def review(folder: Folder, project: Project) -> Answer:
    """Samples in trouble come first. `problem` is what keeps all from being read."""
    status, sheet, problem = pd.DataFrame(columns=_STATUS), pd.DataFrame({"sample": []}), None
    try:
        sheet = sheet if _is_emptied(folder) else project.describe()
        if len(sheet) or xml_files(folder.root):
            status = project.status()
        else:
            find_inputs(folder.root)  # which tells of any images that it cannot read
    except O2pdbError as error:
        problem = str(error)
    count = status["warnings"].map(lambda text: text.count(";") + 1 if isinstance(text, str) else 0)
    with reading(folder) as db:
        files = dict(db.rows("select name, file from samples"))
        return _doubts(db) | {
            "samples": table(status[_STATUS].iloc[np.lexsort([-count, status["problem"].isna()])]),
            "assumptions": status.attrs.get("assumptions", []),
            "problem": problem,
            "sheet": table(sheet),
            "proposal": proposal({name: files.get(name) for name in sheet["sample"]}),
            "choices": CHOICES,
        }


def _is_emptied(folder: Folder) -> bool:
    """All its scans were removed before they gave any results."""
    with reading(folder) as db, collect_warnings():
        query = "select bool_and(kind = 'gel' and file is not null) from samples"
        if db.value("select count(*) from rspots"):
            return False
        return bool(db.value(query)) and not find_inputs(folder.root)


def _doubts(db: Database) -> Answer:
    # Weighed by rank in strength, since a doubt about a faint spot matters less.
    pairs = f"""
        select sample_id, rspot_id, pspots.code, dp
        from pspots
        join (
            select sample_id, spot_nbr as s_spot_nbr,
                percent_rank() over (partition by sample_id order by density_prime) as strength
            from spots
        ) using (sample_id, s_spot_nbr)
        join (select sample_id as rsample_id, spot_nbr as r_spot_nbr, rspot_id from rspot_members)
            using (rsample_id, r_spot_nbr)
        where pspots.code in ('AP', 'PP')
        qualify row_number() over (partition by sample_id, rspot_id order by dp desc) = 1
        order by dp * strength desc, sample_id, rspot_id limit {_MOST_DOUBTS}
    """
    values = f"""
        select sample_id, rspot_id, quality from quantities where quality < 0.5
        qualify percent_rank() over (partition by sample_id order by volume) >= 0.5
        order by quality, sample_id, rspot_id limit {_MOST_DOUBTS}
    """
    return {"pairs": table(db.frame(pairs)), "values": table(db.frame(values))}
