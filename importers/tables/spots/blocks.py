"""Wide tables with several measures of each sample: which column is which measure of which.

Delta2D and MaxQuant write both in the heading. Progenesis and SameSpots use the rows above it.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.finding import Found
from o2pdb.importers.tables.spots.reading import Context
from o2pdb.text.cells import key, unguarded

Blocks = dict[str, dict[str, int]]  # by measure and sample, the column
Pairs = dict[int, tuple[str, str]]  # by column, the measure and sample

_QUOTED = re.compile(r"([^']*?) ?'(.+)' ?([^']*)")
_GAP = re.compile(r"[\s_:.|-]+")


def blocks_of(found: Found, context: Context) -> Blocks:
    """The columns of each measure, if there are several measures or their names must go."""
    table, options = found.table, context.options
    pairs = _under_measures(found) or _under_samples(found) or _from_quotes(table.header)
    pairs = pairs or _from_affixes(table.header, context)
    blocks: Blocks = {}
    for column, (measure, sample) in pairs.items():
        if {options.role(table.header[column]), options.role(sample)} & {"ignore", "annotation"}:
            continue
        if blocks.setdefault(measure, {}).setdefault(unguarded(sample), column) != column:
            raise twice(table, blocks[measure][unguarded(sample)], column, sample)
    return blocks


def twice(table: Table, first: int, second: int, sample: str) -> O2pdbError:
    return O2pdbError(
        f"{table.place}: columns {first + 1} and {second + 1} are both the sample '{sample}'. "
        "Give each sample one column and a name of its own."
    )


def rows_above(found: Found) -> tuple[list[str], list[str]]:
    """By column, the measure and the group that are named above it. Each spans to the next."""
    above, nothing = found.above, [""] * len(found.table.header)
    while above and (above[0][0].endswith(":") or not any(map(_is_measure, above[0][1:]))):
        above = above[1:]
    tops, below = [*above, nothing, nothing][:2]
    return _spanned(tops), _spanned(below, tops)


def with_groups_in_names(found: Found) -> Found:
    """If "Rep 1" is under "control" and again under "treated", the first is "control Rep 1"."""
    header = found.table.header
    repeated = {name for name, count in Counter(header).items() if count > 1 and name}
    if not repeated or not found.above or any(rows_above(found)[0]) or _under_samples(found):
        return found
    pairs = zip(_spanned(found.above[-1]), header, strict=True)
    names = [f"{top} {name}".strip() if name in repeated else name for top, name in pairs]
    return replace(found, table=replace(found.table, header=names))


def _under_measures(found: Found) -> Pairs:
    """The same samples under each of several measures."""
    counts = Counter(found.table.header)
    pairs = enumerate(zip(rows_above(found)[0], found.table.header, strict=True))
    return {column: pair for column, pair in pairs if all(pair) and counts[pair[1]] > 1}


def _under_samples(found: Found) -> Pairs:
    """A row that names the samples, with the same measures under each."""
    repeated = {name for name, count in Counter(found.table.header).items() if count > 1}
    if not found.above or not any(map(_is_measure, repeated)):
        return {}
    pairs = enumerate(zip(found.table.header, _spanned(found.above[-1]), strict=True))
    return {column: pair for column, pair in pairs if pair[0] in repeated and pair[1]}


def _is_measure(heading: str) -> bool:
    return headings.measure_rank(heading) is not None


def _spanned(row: Sequence[str], stops: Sequence[str] = ()) -> list[str]:
    spanned = [""]
    for column, cell in enumerate(row):
        spanned.append(cell if cell or any(stops[column : column + 1]) else spanned[-1])
    return spanned[1:]


def _from_quotes(header: list[str]) -> Pairs:
    """As in: normalized volume 'gel 1'."""
    matches = {c: found for c, text in enumerate(header) if (found := _QUOTED.fullmatch(text))}
    pairs = {c: (found[1] or found[3], found[2]) for c, found in matches.items()}
    return pairs if any(_is_measure(measure) for measure, _ in pairs.values()) else {}


def _from_affixes(header: list[str], context: Context) -> Pairs:
    """As in: LFQ intensity gel 1. Alone, "Volume 1" and "Volume 2" are the names of samples."""

    def rank(measure: str) -> int | None:
        return -1 if context.options.role(measure) == "quantity" else headings.measure_rank(measure)

    splits = [list(_splits(heading)) for heading in header]
    ranked = [
        min(own, key=lambda each: (each[0], -len(each[1])))
        for cuts in splits
        if (own := [(r, m, sample) for m, sample in cuts if (r := rank(m)) is not None])
    ]
    offered: dict[tuple[int, str], set[str]] = {}
    for place, measure, sample in (each for each in ranked if rank(each[2]) is None):
        offered.setdefault((place, measure), set()).add(sample)
    best, samples = None, set[str]()
    for (place, _), names in sorted(offered.items()):
        # The best measure names the samples, unless another has them all and one or two more.
        if best is None or (best >= 0 and samples < names and len(names) <= len(samples) + 2):
            best, samples = place, names
    by_measure: dict[str, dict[int, str]] = {}
    for column, cuts in enumerate(splits):
        if own_cuts := [(measure, sample) for measure, sample in cuts if sample in samples]:
            measure, sample = max(own_cuts, key=lambda each: len(each[1]))
            by_measure.setdefault(measure, {})[column] = sample
    usual = {m: own for m, own in by_measure.items() if len(own) > 0.7 * len(samples)}
    is_wanted = best == -1 or context.named_samples(sorted(samples))
    is_plain = context.named_samples(header).keys() - {c for own in usual.values() for c in own}
    if is_plain or not (is_wanted or (len(usual) > 1 and len(samples) > 1)):
        return {}
    return {c: (m, sample) for m, own in usual.items() for c, sample in own.items()}


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading into a measure and a sample."""
    text = re.sub(r" \[%\]$", "", heading)
    for gap in _GAP.finditer(text):
        before, after = text[: gap.start()], text[gap.end() :]
        if key(before) and key(after):
            yield from ((before, re.sub(r"^\((.*)\)$", r"\1", after)), (after, before))
