"""Tables that have several measures of each sample: which is which, and which is the quantity.

A column is a measure of a sample. Delta2D and MaxQuant write both in its heading, Progenesis
and SameSpots put the measure in a row above, and a long table has a column per measure.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.finding import Found
from o2pdb.importers.tables.options import Options
from o2pdb.importers.tables.spots.logarithms import as_quantities
from o2pdb.importers.tables.spots.reading import Context, Measures, SpotTable
from o2pdb.text.cells import key, unguarded
from o2pdb.text.numbers import is_number
from o2pdb.text.words import listed

Blocks = dict[str, dict[str, int]]  # by measure and sample, the column

_QUOTED = re.compile(r"([^']*?) ?'(.+)' ?([^']*)")
_GAP = re.compile(r"[\s_:.|-]+")


def blocks_of(found: Found, context: Context) -> tuple[Blocks, dict[int, str]]:
    """The columns of each measure, if there are measures; and by column, a group that is named."""
    table, options = found.table, context.options
    pairs, groups = _from_rows_above(found)
    pairs = pairs or _from_quotes(table.header) or _from_affixes(table.header, context)
    blocks: Blocks = {}
    for column, (measure, sample) in pairs.items():
        if {options.role(table.header[column]), options.role(sample)} & {"ignore", "annotation"}:
            continue
        if blocks.setdefault(measure, {}).setdefault(unguarded(sample), column) != column:
            raise twice(table, blocks[measure][unguarded(sample)], column, sample)
    return blocks, groups


def twice(table: Table, first: int, second: int, sample: str) -> O2pdbError:
    return O2pdbError(
        f"{table.place}: columns {first + 1} and {second + 1} are both the sample '{sample}'. "
        "Give each sample one column and a name of its own."
    )


def best_measure(table: Table, names: Collection[str], options: Options) -> str:
    chosen = [name for name in names if options.role(name) == "quantity"]
    ranks = {n: rank for n in names if (rank := headings.measure_rank(n)) is not None}
    best = chosen or [n for n in ranks if ranks[n] == min(ranks.values())] or list(names)
    plain = [name for name in best if not headings.log_base(name)] or best
    if len(plain) != 1:
        raise O2pdbError(
            f"{table.place}: which of {listed(plain) or 'its columns'} is the quantity? Say so "
            'with --column "NAME=quantity".'
        )
    return plain[0]


def with_measures(spots: SpotTable, measures: Measures, best: str, options: Options) -> SpotTable:
    """Take the quantities from `best`, and raw volumes, positions and presence from the others."""
    table, account = spots.table, spots.account
    names = [best or table.title, *spots.samples * (not best)]
    said = {headings.log_base(name) for name in names[1:] or names}
    base = options.log or headings.log_base(names[0]) or (said.pop() if len(said) == 1 else None)
    rank = headings.measure_rank(best)
    values = measures[best]()
    if spots.format == "PDQuest":  # whose -1 is no value
        values = np.where(values < 0, np.nan, values)
    spots = replace(spots, is_normalized=rank is not None and rank <= headings.NORMALIZED)
    is_sure = base is None and spots.format in ("SameSpots", "Delta2D", "PDQuest")
    spots.quantities = as_quantities(table.name, values, "none" if is_sure else base)
    account.quantities += [f"'{best}'"] * bool(best)
    account.quantities += [f"logarithms to base {base}, undone"] * (base not in (None, "none"))
    unused = []
    for name in (name for name in measures if name != best):
        is_volume = headings.measure_rank(name) == headings.RAW and not headings.log_base(name)
        if (axis := options.role(name) or headings.axis_of(name)) in ("x", "y"):
            setattr(spots, axis, measures[name]())
            account.positions.append(name)
        elif spots.raw is None and ((is_volume and spots.is_normalized) or name == "density_prime"):
            spots.raw = measures[name]()
            account.quantities.append(f"with '{name}' as the raw volume")
        elif name == "is_present":
            spots.presence = measures[name]()
        else:
            unused.append(name)
    account.left_out += [f"each sample's {listed(unused)}"] * bool(unused)
    return spots


def _from_rows_above(found: Found) -> tuple[dict[int, tuple[str, str]], dict[int, str]]:
    """A row that names the measures, then perhaps one of groups; each spans to the next name."""
    table, above = found.table, found.above
    index = next((i for i, row in enumerate(above) if _names_measures(row, table)), None)
    if index is None:  # or the samples are above, and the measures are repeated under each
        repeated = {name for name in table.header if table.header.count(name) > 1}
        if above and any(headings.measure_rank(name) is not None for name in repeated):
            samples = _spanned(above[-1])
            return {
                c: (n, samples[c])
                for c, n in enumerate(table.header)
                if n in repeated and samples[c]
            }, {}
        return {}, {}
    tops, below = above[index], (above[index + 1 :] or [[""] * len(table.header)])[0]
    measures, groups = _spanned(tops), _spanned(below, tops)
    known = {c for c, name in enumerate(measures) if headings.measure_rank(name) is not None}
    samples_named = [table.header[column] for column in known]
    pairs = {}
    for column, heading in enumerate(table.header):
        # Columns after a block have nothing above them, and so seem to belong to it.
        is_note = headings.describes_spot(heading) or not any(map(is_number, table.texts(column)))
        is_after = is_note and not (tops[column] or below[column])
        is_in_all = samples_named.count(heading) == len({measures[each] for each in known})
        is_shared = table.header.count(heading) > 1
        if (
            measures[column]
            and heading
            and (
                is_shared
                or (
                    column in known
                    and not is_after
                    and (is_in_all or tops[column] or below[column])
                )
            )
        ):
            pairs[column] = (measures[column], heading)
    return pairs, {column: groups[column] for column in pairs if groups[column]}


def _names_measures(row: list[str], table: Table) -> bool:
    """Not a title, which would begin over the first column."""
    return any(headings.measure_rank(cell) is not None for cell in row[1:]) and not row[0].endswith(
        ":"
    )


def _spanned(row: Sequence[str], stops: Sequence[str] = ()) -> list[str]:
    spanned = [""]
    for column, cell in enumerate(row):
        spanned.append(cell if cell or any(stops[column : column + 1]) else spanned[-1])
    return spanned[1:]


def _from_quotes(header: list[str]) -> dict[int, tuple[str, str]]:
    """As in: normalized volume 'gel 1'."""
    matches = {c: found for c, text in enumerate(header) if (found := _QUOTED.fullmatch(text))}
    pairs = {c: (found[1] or found[3], found[2]) for c, found in matches.items()}
    return pairs if any(headings.measure_rank(m) is not None for m, _ in pairs.values()) else {}


def _from_affixes(header: list[str], context: Context) -> dict[int, tuple[str, str]]:
    """As in: LFQ intensity gel 1. Alone, "Volume 1" and "Volume 2" are the names of samples."""

    def rank(measure: str) -> int | None:
        return -1 if context.options.role(measure) == "quantity" else headings.measure_rank(measure)

    splits = [list(_splits(heading)) for heading in header]
    ranked = [
        min(own, key=lambda each: (each[0], -len(each[1])))
        for cuts in splits
        if (own := [(r, m, sample) for m, sample in cuts if (r := rank(m)) is not None])
    ]
    best = min((each[0] for each in ranked), default=None)
    samples = {sample for own, _, sample in ranked if own == best and rank(sample) is None}
    by_measure: dict[str, dict[int, str]] = {}
    for column, cuts in enumerate(splits):
        if own_cuts := [(measure, sample) for measure, sample in cuts if sample in samples]:
            measure, sample = max(own_cuts, key=lambda each: len(each[1]))
            by_measure.setdefault(measure, {})[column] = sample
    complete = {m: own for m, own in by_measure.items() if {*own.values()} == samples}
    is_wanted = best == -1 or context.named_samples(sorted(samples))
    is_plain = context.named_samples(header).keys() - {c for own in complete.values() for c in own}
    if is_plain or not (is_wanted or (len(complete) > 1 and len(samples) > 1)):
        return {}
    return {c: (m, sample) for m, own in complete.items() for c, sample in own.items()}


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a measure and a sample."""
    text = re.sub(r" \[%\]$", "", heading)
    for gap in _GAP.finditer(text):
        before, after = text[: gap.start()], text[gap.end() :]
        if key(before) and key(after):
            yield from ((before, after), (after, before))
