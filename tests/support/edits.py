"""Spots of the analysed project to edit, and the quantities that edits change."""

SAMPLE = "treated-1"


def quantities(project):
    return project.sql("from expression").pivot(
        index="rspot_id", columns="sample", values="quantity"
    )


def strong_pairs(project):
    """Sure pairs whose Rspots all samples have, the strongest first."""
    rows = project.sql(
        "select rspot_id, [r_x, r_y] as r, [s_x, s_y] as s from spot_pairs join expression "
        "on expression.sample = rsample and spot_nbr = r_spot_nbr "
        "where spot_pairs.sample = ? and spot_pairs.code = 'SP' and rspot_id not in "
        "(select rspot_id from expression where code <> 'SP') order by quantity desc offset 8",
        [SAMPLE],
    )
    return list(rows.itertuples())
