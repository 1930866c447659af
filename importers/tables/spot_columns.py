"""Telling apart the columns of a table that has a row per spot."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Rows, Table, read_grids, table_under
from o2pdb.store.annotations import IDENTITY, field_name
from o2pdb.text.cells import is_blank, key, unguarded
from o2pdb.text.numbers import is_number

_HEADER_WITHIN = 50  # rows
# From the surest name for the spot's column to the least sure.
_SPOT_NAMES = (
    re.compile(r"rspot(id)?"),
    re.compile(r"(master|match)?spots?(id|no|nr|nbr|num|number|name|label)?|ssp"),
    re.compile(r"(match|master|feature)(id|no|nr|number)?|id|no|nr|number|label|index"),
)
_PLACE = "(?:pos|position|center|centre|centroid|coord|coordinate)?"
_POSITION = re.compile(rf"{_PLACE}([xy]){_PLACE}(?:px|pixels?|mm)?")
# Numbers that describe a spot, and are no sample's quantities.
_NOT_A_SAMPLE = re.compile(
    r"(theor(etical)?|exp(erimental)?|obs(erved)?|calc(ulated)?)?"
    r"(pi|mw|mr|mass|mol(ecular)?(weight|mass|wt))(k?da)?"
    r"|(anova|ttest|adj(usted)?)?([pq]val(ue)?|fdr|padj)|anova[pq]?|ttest|power"
    r"|(max)?(log2?)?(fold(change)?|fc)|ratio|mean|average|median|sd|sem?|stdev|cv|total|sum|rank"
    r"|(mascot|protein)?score|(sequence|seq)?coverage|(unique|matched)?peptides|evalue"
    r"|area|vol(ume)?|quantity|intensity|density|charge|mz|rt|retentiontime"
)
# The same, as words among others: "p-value (t-test)", "Mean control".
_STATISTIC = re.compile(
    r"(?<![a-z0-9])([pq][ ._-]?val(ue)?s?|anova|t[ .-]?test|fold[ ._-]?change|log2?[ ._-]?fc|fdr"
    r"|mean|average|avg|median|st[ .]?dev|std[ .]?dev|coverage)(?![a-z0-9])|^fold\b|\bscore$",
    re.IGNORECASE,
)
_PROBABILITY = re.compile(r"0?([.,]\d*)?|1([.,]0*)?|.*[eE]-\d+")
_PROTEIN = re.compile("accession|^gene|^protein|^description")
_OTHER_KIND = {"sample", "samplename", "rsample", "gelname"}  # a table with a row per sample


@dataclass(frozen=True, eq=False)
class SpotColumns:
    """Indices into the table's header."""

    table: Table
    spot: int
    position: tuple[int, int] | None
    numbers: list[int]  # that may be samples
    others: list[int]  # that describe the spot
    empty: list[int]

    @property
    def sample_names(self) -> list[str]:
        return [unguarded(self.table.header[column]) for column in self.numbers]

    @property
    def names_proteins(self) -> bool:
        headings = (self.table.header[column] for column in self.others)
        return any(map(names_protein, headings))


def names_protein(heading: str) -> bool:
    return field_name(heading) in IDENTITY or bool(_PROTEIN.search(key(heading)))


def looks_like_spots(rows: Rows) -> bool:
    """Whether the first rows of a file are those of a spot table or an annotation table."""
    if (index := _header_index(rows)) is None:
        return False
    header, body = _header(rows, index), [cells for _, cells in rows[index + 1 :]]
    if _OTHER_KIND.intersection(map(key, header)):
        return False
    if _spot_column(header) is not None:
        return True
    labels = [cells[0] for cells in body]
    cells = [cell for row in body for cell in row[1:] if not is_blank(cell)]
    return (
        len(set(labels)) == len(labels) > 1
        and not any(map(_is_fraction, labels))
        and sum(map(is_number, cells)) > len(cells) / 2
    )


def read_spot_columns(path: Path, samples: Collection[str]) -> SpotColumns:
    """Read the table. A column that one of `samples` (in lower case) names is always a sample."""
    table = _read(path)
    named = _spot_column(table.header)
    spot = named or 0
    if named is None and table.header[0] and _is_data(table.header):
        raise O2pdbError(
            f"{path}: the first row holds numbers, not names. Add a header row that begins with "
            "'spot' and goes on with the samples' names."
        )
    axes: dict[str, list[int]] = {}
    columns: dict[str, list[int]] = {"numbers": [], "others": [], "empty": []}
    for column, heading in enumerate(table.header):
        if column == spot or (column == 0 and not heading):  # row numbers from R or pandas
            continue
        if not heading:
            raise O2pdbError(f"{path}: column {column + 1} has no name. Name or remove it.")
        if heading.casefold() in samples:
            columns["numbers"].append(column)
        elif axis := axis_of(heading):
            axes.setdefault(axis, []).append(column)
        else:
            columns[_kind(table, column)].append(column)
    for column in (each for each in columns["others"] if describes_spot(table.header[each])):
        for cells, text in zip(table.rows, table.notes(column), strict=True):
            cells[column] = text
    if axes and [len(own) for own in axes.values()] != [1, 1]:
        found = ", ".join(f"'{table.header[each]}'" for own in axes.values() for each in own)
        raise O2pdbError(
            f"{path}: a position needs one column x and one column y, but there is {found}. "
            "Complete it, or rename the column if it is a sample."
        )
    return SpotColumns(table, spot, (axes["x"][0], axes["y"][0]) if axes else None, **columns)


def _read(path: Path) -> Table:
    found = [
        (len(rows[index][1]), index, delimiter, rows)
        for delimiter, rows in read_grids(path)
        if (index := _header_index(rows)) is not None
        and (delimiter or looks_like_spots(rows[: 2 * _HEADER_WITHIN]))
    ]
    if not found:
        raise O2pdbError(f"{path}: found no header row with rows of spots under it. Add them.")
    if len(found) > 1 and found[0][2] is None:
        raise O2pdbError(f"{path}: more than one sheet has spots. Keep only the one to use.")
    # Between semicolons, decimal commas also split a row into many cells; but not its header.
    _, index, delimiter, rows = max(
        found, key=lambda each: (looks_like_spots(each[3][: 2 * _HEADER_WITHIN]), -each[1], each[0])
    )
    return table_under(path, _header(rows, index), rows[index + 1 :], delimiter)


def _header_index(rows: Rows) -> int | None:
    """The first row that names the spot's column, or else the first that is as wide as any."""
    first = [cells for _, cells in rows[:_HEADER_WITHIN]]
    widest = max(map(len, first), default=0)
    for index, cells in enumerate(first[:-1]):
        if len(cells) > max(1, widest / 2) and _spot_column(cells) is not None:
            return index
        if index and is_number(cells[-1]) and len(first[index - 1]) == widest:
            break  # the data has begun
    found = next((i for i, cells in enumerate(first[:-1]) if len(cells) == widest > 1), None)
    return found - 1 if found and _lacks_corner(rows, found - 1) else found


def _header(rows: Rows, index: int) -> list[str]:
    return [""] * _lacks_corner(rows, index) + rows[index][1]


def _lacks_corner(rows: Rows, index: int) -> bool:
    """R writes no heading above the names of the rows."""
    header, *body = (cells for _, cells in rows[index : index + _HEADER_WITHIN])
    return (
        len(body[0]) == max(map(len, body)) == len(header) + 1 > 2
        and body[0][0] != ""
        and _spot_column(header) is None
        and _spot_column(body[0]) is None
        and not any(map(is_number, header))
        and _is_data(body[0])
    )


def _is_data(cells: Sequence[str]) -> bool:
    return all(is_number(cell) or is_blank(cell) for cell in cells[1:])


def _spot_column(header: Sequence[str]) -> int | None:
    keys = ["no" if cell == "#" else key(cell) for cell in header]
    for pattern, among in zip(_SPOT_NAMES, (keys, keys, keys[:1]), strict=True):
        for column, name in enumerate(among):
            if pattern.fullmatch(name):
                return column
    return None


def axis_of(heading: str) -> str | None:
    """x or y, if a column of this name holds a position."""
    found = _POSITION.fullmatch(key(heading))
    return found[1] if found else None


def describes_spot(heading: str) -> bool:
    """Whether a column of this name holds something other than a sample's quantities."""
    name = key(heading)
    is_known = _NOT_A_SAMPLE.fullmatch(name) or _POSITION.fullmatch(name)
    return bool(is_known or _STATISTIC.search(heading))


def _kind(table: Table, column: int) -> str:
    heading = table.header[column]
    cells = (row[column] for row in table.rows)
    describes = describes_spot(heading) or _spot_column([heading]) is not None
    if key(heading) in ("p", "q"):  # which may also be samples that are named by letters
        describes = all(map(_PROBABILITY.fullmatch, filter(is_number, table.texts(column))))
    if describes or field_name(heading) in IDENTITY:
        return "others"
    if any(map(is_number, cells)):
        return "numbers"
    return "empty" if all(map(is_blank, table.texts(column))) else "others"


def _is_fraction(text: str) -> bool:
    return bool(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", text))
