"""The ways in which people and programs spell the name of one spot."""

import re

_WORDS = r"(?:r?spot|ssp|match|master|feature)?[ _-]*(?:id|no\.?|nr\.?|number)?"
# Also 12.0, as pandas writes ids. Nine digits fit an integer column.
_NUMBERED = re.compile(rf"(?i){_WORDS}[ #:_-]*?(?<!^-)0*([0-9]{{1,9}})(?:\.0)?")


def spot_number(name: str) -> int | None:
    """12 for "12", "Spot 12", "#12" and "SSP 0012"."""
    found = _NUMBERED.fullmatch(name)
    return int(found[1]) if found else None


def plain_name(name: str) -> str:
    """What two spellings of one name have in common."""
    number = spot_number(name)
    if number is not None:
        return str(number)
    return " ".join(re.sub(r"^spot[ #_-]+", "", name.casefold()).replace("_", " ").split())
