"""One sample's spots, as a table of x, y and quantity."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from o2pdb.errors import warn
from o2pdb.importers.reading.peak_formats import name_of_file
from o2pdb.importers.reading.table import Table, has_columns
from o2pdb.importers.tables.headings import axis_of, describes_spot, names_protein, sample_rank
from o2pdb.importers.tables.options import Options
from o2pdb.importers.tables.spots.logarithms import as_quantities
from o2pdb.importers.tables.spots.other_rows import without_other_rows
from o2pdb.importers.tables.spots.reading import Account
from o2pdb.text.cells import key
from o2pdb.text.numbers import is_number
from o2pdb.text.words import listed

_PRIME = ("quantity", "density_prime")  # which say more than D or a volume beside them
_QUANTITY = (*_PRIME, "volume", "vol", "spot volume", "intensity", "density", "integrated density")
_NUMBER = ("spot", "spot_nbr", "spot id", "spot no", "spot number", "id", "no", "nr")
_SIZES = ("area", "sx", "sy")
_UNUSED = re.compile(
    r"(peak|spot)?(height|width|background|quality|saliency|circularity|radius|label|name|index)"
    r"|peak(value)?|(min|max)(imum)?|notes?|comments?|flags?|(norm\w*|percent)vol(ume)?"
)
_PLAIN = set(map(key, (*_QUANTITY, *_NUMBER, *_SIZES)))
_RIVALS = {"x": (), "y": (), "quantity": _QUANTITY, "id": _NUMBER}  # by role


def is_spot_list(cells: Sequence[str]) -> bool:
    """Beside the spots' names, proteins or several unknown columns make it another table."""
    if not has_columns(_QUANTITY)(cells) or not {"x", "y"} <= set(map(axis_of, cells)):
        return False
    if has_columns(["rspot", "rspot_id"])(cells) or {0, 1} & set(map(sample_rank, cells)):
        return False
    is_other = len(_unknown(cells)) > 1 or any(map(names_protein, cells))
    return axis_of(cells[0]) is not None or not is_other


def _unknown(cells: Sequence[str]) -> list[str]:
    named = (cell for cell in cells if key(cell) not in {"", *_PLAIN})
    return [cell for cell in named if not (describes_spot(cell) or _UNUSED.fullmatch(key(cell)))]


def read_spot_list(table: Table, options: Options, account: Account) -> pd.DataFrame:
    header = table.header
    if table.rows:
        table = without_other_rows(table, 0, account)
    table = replace(table, header=_as_asked(header, options))
    axes = [[each for each in table.header if axis_of(each) == axis] or [axis] for axis in "xy"]
    spots = pd.DataFrame(
        {axis: positions(table, *own) for axis, own in zip("xy", axes, strict=True)}
    )
    quantity = next((c for name in _PRIME if (c := table.find(name)) is not None), None)
    quantity = table.require(*_QUANTITY) if quantity is None else quantity
    values = table.numbers(quantity)[:, None]
    spots["density_prime"] = (
        as_quantities(table.name, values, options.log)[:, 0] if len(spots) else []
    )
    sizes = {name: column for name in _SIZES if (column := table.find(name)) is not None}
    spots = spots.assign(**{name: table.numbers(column) for name, column in sizes.items()})
    if unknown := _unknown(table.header):
        warn(f"{table.name} is read as one sample's spots, without: {', '.join(unknown)}.")
    account.ids = "the rows, in order"
    if (spot := table.find(*_NUMBER)) is not None:
        are_numbers = all(map(is_number, table.texts(spot)))
        numbers = whole_numbers(table, *_NUMBER) if are_numbers else None
        if numbers is not None and len(set(numbers)) == len(numbers) and (numbers > 0).all():
            spots["spot_nbr"] = numbers.astype(np.int32)
            account.ids = f"'{header[spot]}'"
        else:
            warn(
                f"{table.name}: the spots are not numbered from 1 up, so they are numbered by row."
            )
    places = [table.require(*own) for own in axes]
    account.samples = f"'{name_of_file(table.path)}', after the file"
    account.quantities.append(f"'{header[quantity]}'")
    account.positions += [header[column] for column in places]
    used = {*places, quantity, spot, *sizes.values()}
    if unused := [name for column, name in enumerate(header) if name and column not in used]:
        account.left_out.append(listed(unused))
    return spots


def _as_asked(header: list[str], options: Options) -> list[str]:
    """Each column that has a role is called so, and its rivals have no name."""
    roles = [options.role(name) for name in header]
    asked = _RIVALS.keys() & set(roles)
    rivals = {key(name) for role in asked for name in _RIVALS[role]}
    return [
        role
        if role in asked
        else ""
        if role or key(name) in rivals or axis_of(name) in asked
        else name
        for name, role in zip(header, roles, strict=True)
    ]


def positions(table: Table, *names: str, positive: bool = False) -> np.ndarray:
    values = table.numbers(column := table.require(*names))
    for row in np.flatnonzero(np.isnan(values) | (positive & (values <= 0)))[:1]:
        raise table.error(
            int(row), column, "the spot has no position. Fill it in, or remove the row."
        )
    return values


def whole_numbers(table: Table, *names: str) -> np.ndarray:
    values = table.numbers(column := table.require(*names))
    for row in np.flatnonzero((values % 1 > 0) | (np.abs(values) >= 2**31))[:1]:
        raise table.error(
            int(row), column, "this is no whole number of up to nine digits. Correct it."
        )
    return values
