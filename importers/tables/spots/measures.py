"""Of the measures that a table has for each sample, which is the quantity."""

from collections.abc import Collection

import numpy as np

from o2pdb.errors import O2pdbError
from o2pdb.importers.reading.table import Table
from o2pdb.importers.tables import headings
from o2pdb.importers.tables.options import Options
from o2pdb.importers.tables.spots.logarithms import as_quantities
from o2pdb.importers.tables.spots.reading import Measures, SpotTable
from o2pdb.text.words import listed

_NEVER_LOGARITHMS = ("SameSpots", "Delta2D", "PDQuest")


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


def take_measures(spots: SpotTable, measures: Measures, best: str, options: Options) -> None:
    """Fill in the quantities from `best`, and raw volumes, positions and presence from the rest."""
    account, values = spots.account, measures[best]()
    base = options.log or _stated_base(spots, best)
    if spots.format == "PDQuest":  # whose -1 is no value
        values = np.where(values < 0, np.nan, values)
    spots.quantities = as_quantities(spots.table.name, values, base)
    spots.is_normalized = headings.measure_rank(best) in range(headings.NORMALIZED + 1)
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
        elif name == "normalized" and np.allclose(measures[name](), values, equal_nan=True):
            spots.is_normalized = True  # by an export under the normalisation none
        elif name == "is_present":
            spots.presence = measures[name]()
        else:
            unused.append(name)
    account.left_out += [f"each sample's {listed(unused)}"] * bool(unused)


def _stated_base(spots: SpotTable, measure: str) -> str | None:
    """Of logarithms, as the measure, the sheet's title or all samples' headings give it."""
    of_samples = set(map(headings.log_base, spots.samples))
    stated = headings.log_base(measure or spots.table.title)
    stated = stated or (of_samples.pop() if len(of_samples) == 1 else None)
    return stated or ("none" if spots.format in _NEVER_LOGARITHMS else None)
