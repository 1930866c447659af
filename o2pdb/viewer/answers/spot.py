"""One Rspot's values and notes."""

from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.viewer.tables import Answer, table


def rspot(db: Database, rspot: object) -> Answer:
    (rspot_id,) = names.rspot_ids(db, [rspot])
    values = """
        select sample, condition, code, quantity, normalized, quality, saturated_share,
            sample_id, is_excluded, is_present, is_doubtful, is_masked
        from expression join samples on name = sample left join sample_conditions using (sample)
        where rspot_id = ? order by condition, sample_id
    """
    notes = "select annotation_nbr, name, value from rspot_annotations where rspot_id = ?"
    return {
        "values": table(db.frame(values, rspot_id)),
        "annotations": table(db.frame(f"{notes} order by all", rspot_id)),
    }
