"""Converting a table of cross-link PSMs and a FASTA file to a proxl document."""

import re
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path

import numpy as np
from lxml import etree

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table, has_columns, read_table
from o2pdb.importers.reading.xml_stream import Element
from o2pdb.text.cells import is_blank, key
from o2pdb.text.decoding import read_text

IS_HEADER = has_columns(["peptide1"], ["position1"], ["peptide2"], ["position2"])

_FIXED = {
    *(f"{name}{side}" for name in ("peptide", "position", "modifications") for side in "12"),
    *("charge", "scan", "scanfile", "linker", "linkermass", "program", "version"),
}
_FILTER = re.compile(r"(.*?) *([<>\u2264\u2265])=? *(-?\d+[.,]?\d*(?:[eE]-?\d{1,2})?)?")
_SIGNS = {"<": "below", "\u2264": "below", ">": "above", "\u2265": "above"}
_DIRECTIONS = {"score": "above"} | dict.fromkeys(
    ("fdr", "qvalue", "pvalue", "evalue", "pep"), "below"
)
_MODIFICATION = re.compile(r"([1-9][0-9]{0,5}) *: *([+-]?[0-9]+(?:[.,][0-9]+)?)")
_RESIDUES = re.compile(r"[A-Z]+")

Side = tuple[str, tuple[int, ...], tuple[tuple[int, str], ...]]  # residues, links, modifications


def convert(path: Path, fasta: Path) -> Element:
    table = read_table(path, IS_HEADER, "peptide1, position1, peptide2 and position2")
    if not table.rows:
        raise O2pdbError(f"{path}: there are no PSMs under the header. Add them.")
    try:
        root = etree.Element("proxl_input", fasta_filename=fasta.name)
        program = _the_one(table, "program") or "unknown"
        annotations = _add_program(root, table, program)
        masses = _decimals(table, table.require("linker_mass"))
        linker = _add(root, "linkers/linker", name=_the_one(table, "linker", required=True))
        for mass in dict.fromkeys(filter(None, masses)):
            _add(linker, "crosslink_masses/crosslink_mass", mass=mass)
        rows = _add_peptides(root, table, masses, annotations, program)
        _add_proteins(root, table, rows, fasta)
    except ValueError as error:  # lxml's word for a control character
        raise O2pdbError(f"{path} or {fasta} holds a control character. Remove it.") from error
    return root


def _add(parent: Element, path: str, **attributes: str) -> Element:
    """Add the last element of `path`, inside the others, which are made if they are not there."""
    *outer, tag = path.split("/")
    for name in outer:
        found = parent.find(name)
        parent = etree.SubElement(parent, name) if found is None else found
    return etree.SubElement(parent, tag, {name: text for name, text in attributes.items() if text})


def _add_program(root: Element, table: Table, program: str) -> dict[str, tuple[str, list[str]]]:
    """Declare the further columns. Returns each one's kind and values, the scores first."""
    version = _the_one(table, "version") or "unknown"
    own = _add(
        root, "search_program_info/search_programs/search_program", name=program, version=version
    )
    found: dict[str, tuple[str, list[str]]] = {}
    columns = [
        (c, h, _FILTER.fullmatch(h)) for c, h in enumerate(table.header) if key(h) not in _FIXED
    ]
    for column, heading, rule in sorted(
        columns, key=lambda c: not (c[2] or key(c[1]) in _DIRECTIONS)
    ):
        name, limit = (rule[1], rule[3]) if rule else (heading, None)
        direction = _SIGNS[rule[2]] if rule else _DIRECTIONS.get(key(name), "")
        if not name or name in found:
            raise O2pdbError(
                f"{table.path}: column {column + 1} needs a name of its own. Rename it."
            )
        kind = "filterable" if direction else "descriptive"
        found[name] = kind, _decimals(table, column) if direction else table.texts(column)
        if direction and not all(found[name][1]):
            raise table.error(found[name][1].index(""), column, "a score is missing. Fill it in.")
        _add(
            own,
            f"psm_annotation_types/{kind}_psm_annotation_types/{kind}_psm_annotation_type",
            name=name,
            filter_direction=direction,
            default_filter=direction and ("true" if limit else "false"),
            default_filter_value=_decimal(float(limit.replace(",", "."))) if limit else "",
        )
        visible = "default_visible_annotations/visible_psm_annotations/search_annotation"
        _add(root[0], visible, search_program=program, annotation_name=name)
    if not any(kind == "filterable" for kind, _ in found.values()):
        raise O2pdbError(
            f"{table.path} has no score. Put > after the name of one that is better when high, or "
            "< after one that is better when low."
        )
    return found


def _add_peptides(
    root: Element,
    table: Table,
    masses: list[str],
    annotations: dict[str, tuple[str, list[str]]],
    program: str,
) -> dict[str, int]:
    """Returns a row for each sequence."""
    reported: dict[tuple[Side, ...], Element] = {}
    rows: dict[str, int] = {}
    columns = {name: column for name in _FIXED if (column := table.find(name)) is not None}
    table.require("charge")
    for row in range(len(table.rows)):
        cells = _Row(table, row, columns)
        sides = cells.sides()
        kind = "crosslink" if len(sides) == 2 else "looplink" if sides[0][1] else "unlinked"
        if sides not in reported:
            reported[sides] = _add_reported(root, sides, kind)
            rows |= {sequence: row for sequence, _, _ in sides if sequence not in rows}
        if kind != "unlinked" and not masses[row]:
            raise cells.error("linkermass", "a linked peptide needs the linker's mass. Fill it in.")
        if not (charge := cells.count("charge")):
            raise cells.error("charge", "the charge is missing. Fill it in.")
        psm = _add(
            reported[sides],
            "psms/psm",
            scan_file_name=cells.text("scanfile"),
            scan_number=str(cells.count("scan") or ""),
            precursor_charge=str(charge),
            linker_mass="" if kind == "unlinked" else masses[row],
        )
        for name, (sort, values) in annotations.items():
            if values[row]:
                path = f"{sort}_psm_annotations/{sort}_psm_annotation"
                _add(psm, path, search_program=program, annotation_name=name, value=values[row])
    return rows


def _add_reported(root: Element, sides: tuple[Side, ...], kind: str) -> Element:
    words = [
        residues
        + "".join([*(f"[{at}:{mass}]" for at, mass in changes), *(f"({at})" for at in links)])
        for residues, links, changes in sides
    ]
    own = _add(
        root,
        "reported_peptides/reported_peptide",
        reported_peptide_string="--".join(words),
        type=kind,
    )
    for residues, links, changes in sides:
        peptide = _add(own, "peptides/peptide", sequence=residues)
        for at, mass in changes:
            _add(peptide, "modifications/modification", mass=mass, position=str(at))
        for at in links:
            _add(peptide, "linked_positions/linked_position", position=str(at))
    return own


class _Row:
    def __init__(self, table: Table, row: int, columns: dict[str, int]) -> None:
        self._table, self._row, self._columns = table, row, columns

    def text(self, name: str) -> str:
        text = self._table.rows[self._row][self._columns[name]] if name in self._columns else ""
        return "" if is_blank(text) else text

    def error(self, name: str, problem: str) -> O2pdbError:
        return self._table.error(self._row, self._columns[name], problem)

    def count(self, name: str, most: int = 10**9) -> int | None:
        if not (text := self.text(name)):
            return None
        if (
            not (found := re.fullmatch(r"\+?([0-9]{1,9})(?:[.,]0{1,2}|\+)?", text))
            or not 0 < int(found[1]) <= most
        ):
            raise self.error(name, f"'{text}' is no whole number from 1 to {most}. Correct it.")
        return int(found[1])

    def sides(self) -> tuple[Side, ...]:
        """Sorted, so that a link is one reported peptide whichever side comes first."""
        sides = "12" if self.text("peptide2") else "1"
        residues = {side: self.text(f"peptide{side}").upper() for side in sides}
        for side, own in residues.items():
            if not _RESIDUES.fullmatch(own):
                raise self.error(f"peptide{side}", "give only the residues' letters.")
        links = [
            self.count(f"position{side}", len(residues.get(side, residues["1"]))) for side in "12"
        ]
        if None in links and (len(sides) == 2 or any(links)):
            raise self.error(
                f"position{links.index(None) + 1}",
                "a link needs two positions. Give a monolink as a modification.",
            )
        found = [at for at in links if at]
        linked = [(at,) for at in found] if len(sides) == 2 else [tuple(sorted(found))]
        changes = [self._modifications(side, len(residues[side])) for side in sides]
        return tuple(sorted(zip(residues.values(), linked, changes, strict=True)))

    def _modifications(self, side: str, length: int) -> tuple[tuple[int, str], ...]:
        changes = []
        for text in filter(
            None, map(str.strip, self.text(name := f"modifications{side}").split(";"))
        ):
            if not (found := _MODIFICATION.fullmatch(text)) or int(found[1]) > length:
                raise self.error(
                    name, f"'{text}' is no position and mass, such as 3:15.9949. Correct it."
                )
            changes.append((int(found[1]), _decimal(float(found[2].replace(",", ".")))))
        return tuple(sorted(changes))


def _add_proteins(root: Element, table: Table, rows: dict[str, int], fasta: Path) -> None:
    proteins: dict[str, dict[str, str]] = {}
    for entry in re.split(r"(?m)^[ \t]*>", re.sub(r"(?m)^;.*", "", read_text(fasta)))[1:]:
        header, _, residues = entry.partition("\n")
        name, description = [*header.split(maxsplit=1), "", ""][:2]
        residues = re.sub(r"[\s*]", "", residues).upper()
        if not name or (residues and not _RESIDUES.fullmatch(residues)):
            raise O2pdbError(f"{fasta}: '>{header[:40]}' lacks a name or plain residues. Mend it.")
        proteins.setdefault(residues, {})[name] = description.strip()
    # Leucine and isoleucine weigh the same, so a search cannot tell them apart.
    sequences = list(proteins)
    joined, matched = "\n".join(sequences).replace("I", "L"), set[int]()
    ends = list(accumulate(len(each) + 1 for each in sequences))
    for peptide, row in rows.items():
        places = [found.start() for found in re.finditer(peptide.replace("I", "L"), joined)]
        if not places:
            raise O2pdbError(
                f"{table.path}, line {table.lines[row]}: {peptide} is in no protein of {fasta}. "
                "Import the FASTA file that was searched, with its decoys."
            )
        matched.update(bisect_right(ends, place) for place in places)
    for index in sorted(matched):
        protein = _add(root, "matched_proteins/protein", sequence=sequences[index])
        for name, description in proteins[sequences[index]].items():
            _add(protein, "protein_annotation", name=name, description=description)


def _the_one(table: Table, name: str, required: bool = False) -> str:
    column = table.require(name) if required else table.find(name)
    values = set() if column is None else set(filter(None, table.texts(column)))
    if len(values) > 1 or (required and not values):
        raise O2pdbError(
            f"{table.path}: the column '{name}' has {len(values)} values. Give it one."
        )
    return values.pop() if values else ""


def _decimals(table: Table, column: int) -> list[str]:
    return ["" if np.isnan(value) else _decimal(value) for value in table.numbers(column)]


def _decimal(value: float) -> str:
    """The schema's decimals have no exponent."""
    return np.format_float_positional(value, trim="-")
