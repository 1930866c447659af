"""The rows that a proxl document gives the cross-link tables."""

from collections import defaultdict
from typing import Any

from o2pdb.importers.reading.xml_stream import Element, Fault, find_all, name_of, number, whole

Rows = dict[str, list[dict[str, Any]]]  # by table

_LEVELS = ("psm", "psm_per_peptide", "peptide")
_SHAPES = {"crosslink": [1, 1], "looplink": [2], "unlinked": [0]}  # links on each peptide


def rows_of(root: Element) -> Rows:
    rows: Rows = defaultdict(list)
    _required(root, "fasta_filename")
    for program in _some(root, "search_program_info/search_programs/search_program"):
        _add_program(rows, program)
    for nbr, linker in enumerate(_some(root, "linkers/linker"), start=1):
        masses = {
            f"{kind}_masses": [
                _number(each, "mass") for each in find_all(linker, f"{kind}_masses/{kind}_mass")
            ]
            for kind in ("crosslink", "monolink")
        }
        rows["xl_linkers"].append({"linker_nbr": nbr, "name": _required(linker, "name"), **masses})
    for nbr, reported in enumerate(_some(root, "reported_peptides/reported_peptide"), start=1):
        _add_peptides(rows, reported, nbr)
        _add_scores(rows, find_all(reported, "reported_peptide_annotations/*/*"), nbr, 0)
        for psm in _some(reported, "psms/psm"):
            rows["xl_psms"].append(
                {
                    "reported_peptide_nbr": nbr,
                    "psm_nbr": len(rows["xl_psms"]) + 1,
                    "scan_file": psm.get("scan_file_name"),
                    "scan_nbr": whole(psm, psm.get("scan_number")),
                    "charge": whole(psm, _required(psm, "precursor_charge")),
                    "linker_mass": number(psm, psm.get("linker_mass")),
                }
            )
            own = [
                each for each in find_all(psm, "*/*") if name_of(each).endswith("_psm_annotation")
            ]
            _add_scores(rows, own, nbr, len(rows["xl_psms"]))
    for nbr, protein in enumerate(find_all(root, "matched_proteins/protein"), start=1):
        named = {_required(each, "name"): each for each in _some(protein, "protein_annotation")}
        shared = {"protein_nbr": nbr, "sequence": _required(protein, "sequence")}
        rows["xl_proteins"] += [
            shared | {"name": name, "description": each.get("description")}
            for name, each in named.items()
        ]
    return rows


def _add_program(rows: Rows, element: Element) -> None:
    program = _required(element, "name")
    if any(each["program"] == program for each in rows["xl_programs"]):
        raise Fault(element, f"the program '{program}' is listed twice")
    rows["xl_programs"].append({"program": program, "version": element.get("version")})
    for level in _LEVELS:
        tags = [f"{{*}}{kind}_{level}_annotation_type" for kind in ("filterable", "descriptive")]
        types = list(element.iter(*tags))
        if len({_required(each, "name") for each in types}) < len(types):
            raise Fault(element, "two scores have one name")
        for each in types:
            direction, default = each.get("filter_direction"), each.get("default_filter")
            if name_of(each).startswith("filterable") and direction not in ("above", "below"):
                raise Fault(each, "a score's filter_direction must be above or below")
            rows["xl_score_types"].append(
                {
                    "program": program,
                    "level": level,
                    "name": each.get("name"),
                    "description": each.get("description"),
                    "filter_direction": direction,
                    "is_default_filter": default in ("true", "1"),
                    "default_filter_value": number(each, each.get("default_filter_value")),
                }
            )


def _add_peptides(rows: Rows, reported: Element, nbr: int) -> None:
    kind, shape = _required(reported, "type"), []
    for side, peptide in enumerate(_some(reported, "peptides/peptide"), start=1):
        sequence = _required(peptide, "sequence")
        links = [
            whole(each, _required(each, "position")) or 0
            for each in find_all(peptide, "linked_positions/*")
        ]
        if not all(0 < at <= len(sequence) for at in links):
            raise Fault(peptide, f"a linked position lies outside {sequence[:60]}")
        changes = list(map(_modification, find_all(peptide, "modifications/modification")))
        shape.append(len(links))
        rows["xl_peptides"].append(
            {
                "reported_peptide_nbr": nbr,
                "peptide_nbr": side,
                "reported_peptide": _required(reported, "reported_peptide_string"),
                "link_type": kind,
                "sequence": sequence,
                "linked_positions": links,
                "modifications": ";".join(changes) or None,
            }
        )
    if shape != _SHAPES.get(kind) and (kind, shape) != ("unlinked", [0, 0]):
        raise Fault(reported, f"its peptides and linked positions are not those of a '{kind}'")


def _modification(element: Element) -> str:
    terminus = "n" if element.get("is_n_terminal") in ("true", "1") else "c"
    return f"{element.get('position') or terminus}:{_required(element, 'mass')}"


def _add_scores(rows: Rows, elements: list[Element], nbr: int, psm_nbr: int) -> None:
    seen = set()
    for each in elements:
        name = _required(each, "search_program"), _required(each, "annotation_name")
        if name in seen:
            raise Fault(each, f"the score '{name[1]}' is given twice")
        seen.add(name)
        is_score = name_of(each).startswith("filterable")
        rows["xl_scores"].append(
            {
                "reported_peptide_nbr": nbr,
                "psm_nbr": psm_nbr,
                "program": name[0],
                "name": name[1],
                "number": _number(each, "value") if is_score else None,
                "text": None if is_score else each.get("value"),
            }
        )


def _some(element: Element, path: str) -> list[Element]:
    if not (found := find_all(element, path)):
        raise Fault(element, f"this {name_of(element)} has no {path}")
    return found


def _required(element: Element, name: str) -> str:
    if not (text := element.get(name)):
        raise Fault(element, f"this {name_of(element)} has no {name}")
    return text


def _number(element: Element, name: str) -> float | None:
    return number(element, _required(element, name))
