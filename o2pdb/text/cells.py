"""What a heading or a cell stands for, however it is spelt."""

import re

_BLANKS = {"", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "nd", "n.d."}
_BLANKS |= {"-inf", "-", "--", "\u2013", "\u2014"}
_FORMULA = re.compile(r"'*[=+\-@\t\r]")  # after apostrophes too, so that a reader can drop one


def key(name: str) -> str:
    """A column's name without case, spaces or punctuation: `PatientNbr` is `patient_nbr`."""
    return re.sub(r"[\W_]+", "", name.casefold())


def guarded(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Without the apostrophe by which an export keeps text from being a formula."""
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def is_blank(cell: str) -> bool:
    return cell.casefold() in _BLANKS
