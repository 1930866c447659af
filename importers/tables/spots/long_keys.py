"""Whether a table is long, and which of its columns name the spot and the sample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.spots.reading import Context
from o2pdb.text.numbers import is_number

UNMATCHED = "If they are not matched yet, import each gel's spots as a file of their own."
_OWN_MEASURES = (
    "code",
    "spot_nbr",
    "quality",
    "saturated_share",
    "is_present",
    "is_doubtful",
    "is_masked",
)
_MOST_TRIED = 12  # columns


@dataclass(frozen=True)
class Keys:
    spot: int
    sample: tuple[int, ...]  # it may take two to name one, such as gel and dye


def keys_of(table: Table, context: Context) -> Keys | None:
    """None for a wide table, and for annotations that say which gel each spot was cut from."""
    header, asked = table.header, context.options.columns_of(table.header, "sample-name")
    if not table.rows or (context.named_samples(header) and not asked):
        return None
    known = (*asked, *_named_by_sheet(table, context), headings.best(header, headings.sample_rank))
    gel = known[0]
    if (spot := _spot_column(table, gel, context)) is None:
        if gel is None or _count(table, [gel]) > len(table.rows) / 4:
            return None
        raise O2pdbError(
            f"{table.place} has a row per spot and sample, but no column that says which spots "
            f'are one. Name it with --column "NAME=id". {UNMATCHED}'
        )
    if asked:
        return Keys(spot, tuple(asked))
    spots, is_measured = _count(table, [spot]), headings.best(header, headings.measure_rank)
    has_proteins = any(headings.names_protein(n) for c, n in enumerate(header) if c != spot)
    if spots == len(table.rows):
        is_one_gel = gel is not None and _count(table, [gel]) == 1 and not has_proteins
        return Keys(spot, (gel,)) if gel is not None and is_one_gel and is_measured else None
    if has_proteins and is_measured is None and (gel is None or not context.in_sheets):
        return None
    sample = _sample_columns(table, spot, gel, spots)
    is_long = sample and _count(table, [spot, *sample]) > spots * (1.5 if has_proteins else 1)
    return Keys(spot, sample) if is_long else None


def is_measure(heading: str) -> bool:
    """Whether its name says that it differs from cell to cell of the matrix."""
    is_known = headings.measure_rank(heading) is not None or headings.axis_of(heading)
    return bool(is_known or headings.names_spot(heading) or heading in _OWN_MEASURES)


def _count(table: Table, columns: Sequence[int]) -> int:
    return len(set(zip(*map(table.texts, columns), strict=True)))


def _sample_columns(table: Table, spot: int, gel: int | None, spots: int) -> tuple[int, ...]:
    """The fewest columns, with `gel`, in which no spot comes twice and most come once."""
    rows, given = len(table.rows), () if gel is None else (gel,)
    if given and _count(table, [spot, *given]) > 0.8 * rows:
        return given
    others = [
        column
        for column, name in enumerate(table.header)
        if column not in (spot, gel) and not (is_measure(name) or headings.names_protein(name))
    ]
    few = [column for column in others[:_MOST_TRIED] if _count(table, [column]) <= rows / 2]
    for more in (*combinations(few, 1), *combinations(few, 2 - len(given))):
        sample = (*given, *more)
        if _count(table, [spot, *sample]) == rows > 0.5 * spots * _count(table, sample):
            return sample
    return given


def _named_by_sheet(table: Table, context: Context) -> Iterator[int]:
    """The columns in which the names of the sheet's samples come again and again."""
    most = min(len(table.rows) / 2, 2 * len(context.expected))
    for column, cell in enumerate(table.rows[0]):
        names = [] if is_number(cell) or not context.in_sheets else sorted({*table.texts(column)})
        if 1 < len(names) <= most and len(context.named_samples(names)) > len(names) / 2:
            yield column


def _spot_column(table: Table, gel: int | None, context: Context) -> int | None:
    header = ["" if column == gel else name for column, name in enumerate(table.header)]
    named = headings.best(header, headings.id_rank)
    is_id = named is not None and headings.id_rank(header[named]) in range(headings.ANY_ID + 1)
    proteins = [column for column, name in enumerate(header) if headings.names_protein(name)]
    for column in (*context.options.columns_of(header, "id"), *[named] * is_id, *proteins):
        return column
    if gel is None:
        return None
    # Else the first whose values come again, but never twice in one sample.
    for column in (c for c, name in enumerate(header) if name and not is_measure(name)):
        texts = table.texts(column)
        pairs = set(zip(texts, table.texts(gel), strict=True))
        if len(pairs) == len(texts) > 1.5 * len(set(texts)):
            return column
    return None
