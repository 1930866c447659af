"""Telling whether the points and commas in a table's numbers are decimal marks."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
TIDY = str.maketrans(
    {"\u2212": "-", "\xa0": " ", "\u2009": " ", "\u202f": " ", "\u2019": "'"}
    | {chr(0xFEE0 + ord(sign)): sign for sign in "0123456789.,+-"},  # full width, as CJK keys type
)
_OTHER = {".": ",", ",": "."}


def proofs(cells: Iterable[str]) -> Counter[str]:
    """How many cells can only have each decimal mark; under "x." and "x," those of them that
    also show the other sign as a thousands separator.
    """
    found = Counter[str]()
    for cell in cells:
        if "." in cell or "," in cell:
            tidy = cell.translate(TIDY)
            fits = [mark for mark in NUMBER if NUMBER[mark].fullmatch(tidy)]
            if len(fits) == 1:
                found[fits[0]] += 1
                found[f"x{fits[0]}"] += _OTHER[fits[0]] in cell
    return found


def looks_grouped(cells: Collection[str]) -> bool:
    """Whether points part thousands, as in 510 and 9.000: a writer that keeps a last 0 after a
    decimal mark gives every number one.
    """
    return any(cell.isdigit() and cell.strip("0") for cell in cells) and any(
        "." in cell and cell.endswith("0") for cell in cells
    )


def mark_of(sign: str, table: Counter[str], delimiter: str | None, is_grouped: bool) -> str | None:
    """The decimal mark of a column whose numbers all read two ways, as 1,234 does.

    `sign` is the one that they hold, and `table` has the `proofs` of all columns. Those may be
    labels or notes, so a mark is taken from them only where it is also the likely one.
    """
    other = _OTHER[sign]
    if table[f"x{other}"] and not table[sign]:
        return other
    if sign == "." and is_grouped and not table[sign]:
        return other if table[other] and delimiter != "," else None
    if sign == "." and (delimiter == "," or (delimiter != ";" and table[sign] >= table[other])):
        return sign
    if table[sign] and not table[other]:
        return sign
    if sign == "," and not table[sign] and (delimiter == "," or (delimiter == "\t" and table["."])):
        return other
    return None
