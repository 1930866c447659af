"""What a CSD says about its Rspots and samples: annotations, lists and the like."""

from collections.abc import Mapping, Sequence

from o2pdb.exporters.open2dprot.csample import CONDITION_SPOTS
from o2pdb.exporters.open2dprot.documents import records
from o2pdb.schemas import csd
from o2pdb.schemas.fields import IS_TWIN, OTHER, Node
from o2pdb.store.database import Database


def definitions(db: Database, kept: Node, samples: Mapping[int, Node]) -> Node:
    """The CSD's lists of such things. `kept` is what its import, if any, left to write back."""
    conditions = _conditions(db, kept.get(csd.CONDITION.name, {}), samples)
    everyone = _condition(
        {"idCond": 0, "name": "all", "role": csd.ALL_SAMPLES_ROLE}, list(samples), samples
    )
    return {
        csd.CONDITION.name: [everyone, *conditions.values()],
        **_rspot_lists(db, kept),
        csd.CONDITIONS_LIST.name: _condition_lists(db, kept, conditions),
        csd.CSAMPLE.name: _csamples(db, kept),
        csd.NORMALIZATION.name: _normalizations(db, kept),
        csd.CALIBRATION.name: _calibrations(db, kept),
        "ExcludedSample": _excluded(db, kept.get("ExcludedSample", [])),
    }


def counts(is_erspot: Sequence[bool]) -> Node:
    extra = sum(is_erspot)
    return {"totRspots": len(is_erspot), "nbrRspots": len(is_erspot) - extra, "nbrERspots": extra}


def annotations(db: Database, kept: Mapping[str, Node]) -> dict[int, list[Node]]:
    found: dict[int, list[Node]] = {}
    for row in records(
        db,
        "from annotations left join (select rspot_id, annotation_nbr, "
        'list({name: name, value: value} order by name) as "Field" from annotation_fields '
        "group by all) using (rspot_id, annotation_nbr) order by rspot_id, annotation_nbr",
    ):
        own = kept.get(str(row["rspot_id"]), {}).get(csd.ANNOTATION.name, [])
        found.setdefault(row["rspot_id"], []).append(_kept_of(own, row, "annotation_nbr") | row)
    return found


def _kept_of(kept: Sequence[Node], row: Node, key: str) -> Node:
    return next((each for each in kept if each.get(key) == row[key]), {})


def _excluded(db: Database, kept: Sequence[Node]) -> list[Node]:
    rows = records(
        db,
        'select name as "SampleName", reason from excluded_samples '
        "join samples using (sample_id) where not is_removed order by sample_id",
    )
    return [row | {OTHER: _kept_of(kept, row, "SampleName").get(OTHER)} for row in rows]


def _condition(head: Node, sample_ids: Sequence[int], samples: Mapping[int, Node]) -> Node:
    names = {each: samples[each]["name"] for each in sample_ids if each in samples}
    others = head.get("Samples", {})
    listed = [
        {"nbr": nbr, "SampleName": name, OTHER: others.get(name)} for nbr, name in names.items()
    ]
    return head | {"nSamples": len(listed), "Sample": listed}


def _conditions(
    db: Database, kept: Mapping[str, Node], samples: Mapping[int, Node]
) -> dict[int, Node]:
    rows = records(
        db,
        'select condition_id as "idCond", name, title, '
        "list(distinct sample_id order by sample_id) as ids "
        "from conditions left join condition_samples using (condition_id) group by all order by 1",
    )
    return {
        row["idCond"]: _condition(kept.get(row["name"], {}) | row, row["ids"], samples)
        for row in rows
    }


def _head(row: Node, kept: Sequence[Node]) -> Node:
    time = {"timeStamp": f"{row['defined_at'].isoformat()}Z"} if "defined_at" in row else {}
    return _kept_of(kept, row, "name") | row | time


def _rspot_lists(db: Database, kept: Node) -> dict[str, list[Node]]:
    lists: dict[str, list[Node]] = {record.name: [] for record in csd.RSPOT_LISTS.values()}
    for row in records(
        db,
        'select *, rspot_list_id as "idRSL" from rspot_lists left join (select rspot_list_id, '
        "list((rspot_id, is_erspot) order by position) as listed from rspot_list_members "
        "join rspots using (rspot_id) group by all) using (rspot_list_id) order by rspot_list_id",
    ):
        tag, listed = csd.RSPOT_LISTS[row["kind"]].name, row.get("listed", [])
        head = _head(row, kept.get(tag, []))
        rspots = [
            {"idNbr": own, IS_TWIN: is_erspot, OTHER: head.get("Rspots", {}).get(str(own))}
            for own, is_erspot in listed
        ]
        lists[tag].append(head | counts([extra for _, extra in listed]) | {"Rspot": rspots})
    return lists


def _condition_lists(db: Database, kept: Node, conditions: Mapping[int, Node]) -> list[Node]:
    rows = records(
        db,
        'select *, condition_list_id as "idCondList" from condition_lists left join '
        "(select condition_list_id, list(condition_id order by position) as listed "
        "from condition_list_members group by all) using (condition_list_id) "
        "order by condition_list_id",
    )
    return [
        _head(row, kept.get(csd.CONDITIONS_LIST.name, []))
        | {
            "nConditions": len(row.get("listed", [])),
            "Condition": [conditions[each] for each in row.get("listed", [])],
        }
        for row in rows
    ]


def _csamples(db: Database, kept: Node) -> list[Node]:
    """One for each condition. An imported one stays as it is while it has the same samples."""
    rows = db.rows(
        f"""
        with cspots as (
            select condition, favg(density_prime) as density, favg(area) as area
            from {CONDITION_SPOTS} group by condition, rspot_id
        ), totals as (
            select condition, count(*), round(fsum(density), 6), round(fsum(area)) from cspots
            group by condition
        ), members as (
            select condition, list(sample order by sample) from sample_conditions
            where sample not in (select name from samples join excluded_samples using (sample_id))
            group by condition
        )
        from members left join totals using (condition) order by condition
        """
    )
    imported = {each["CsampleName"]: each for each in kept.get(csd.CSAMPLE.name, [])}
    csamples = dict(imported)
    for name, samples, *totals in rows:
        if sorted(imported.get(name, {}).get("SampleName", [])) != sorted(samples):
            columns = ("accepted_spots", "accepted_density_prime", "accepted_area")
            node = {"CsampleName": name, "NbrSamples": len(samples), "SampleName": samples}
            node |= {"Sample_parameters": {"Sample_Name": name}}
            csamples[name] = csd.CSAMPLE.with_columns(node, dict(zip(columns, totals, strict=True)))
    return [csamples[name] for name in sorted(csamples)]


def _normalizations(db: Database, kept: Node) -> list[Node]:
    """Ours come first, and have a factor. Under some methods it is only the overall scale."""
    ours = records(
        db,
        'select normalization as "Name", name as "Sample", normalization as "curNormMethod", '
        'normalization_list as "RspotListName", coalesce(factor, 1) as factor '
        "from csd_state, samples left join normalization_factors using (sample_id) "
        "where sample_id in (select sample_id from rspot_members) order by sample_id",
    )
    return [*ours, *kept.get(csd.NORMALIZATION.name, [])]


def _calibrations(db: Database, kept: Node) -> list[Node]:
    imported = kept.get(csd.CALIBRATION.name, [])
    others = [each for each in imported if not each.get("is_stored")]
    points = records(
        db,
        "select point_nbr, rspot_id, pi, mw_kda, coalesce(rspots.x, points.x) as x, "
        "coalesce(rspots.y, points.y) as y from calibration_points as points "
        "left join rspots using (rspot_id) where rspot_id is null or is_erspot is not null "
        # A CSD cannot hold the smile, so a band goes where its line crosses the gel's middle.
        "union all by name select pi, mw_kda, if(is_band, coalesce(middle_x, x), x) as x, "
        "y - if(is_band, coalesce(smile_bow(smile, x, y), 0), 0) as y, "
        "row_number() over (order by mw_kda desc, x) "
        "+ (select coalesce(max(point_nbr), 0) from calibration_points) as point_nbr "
        "from calibration_places left join smile on true "
        "where is_band or is_strip order by point_nbr",
    )
    stored = [each for each in imported if each.get("is_stored")]
    if not points and not stored:
        return others
    axes = {"xName": "pI", "xUnits": "pH", "yName": "MW", "yUnits": "kDa"}
    head: Node = stored[0] if stored else {"calibName": "pI and MW", "useCalibFlag": True} | axes
    own = [_kept_of(head.get("CalibPoint", []), point, "point_nbr") | point for point in points]
    return [head | {"CalibPoint": own}, *others]
