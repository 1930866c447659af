"""Dates as people spell them, in ISO form."""

import datetime
import re
from collections.abc import Collection
from contextlib import suppress

from o2pdb.errors import warn

_MONTHS = "january february march april may june july august september october november december"
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|((?:19|20)\d\d)(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAMED = [
    re.compile(rf"{first}[-/., ]*{second}[-/., ]+(?P<year>\d{{4}})")
    for first, second in ((_DAY, "(?P<month>[a-z]{3,})"), ("(?P<month>[a-z]{3,})", _DAY))
]


def iso_dates(texts: Collection[str], place: str) -> dict[str, str]:
    """Each text of one column as YYYY-MM-DD, or as it is if it is no date or reads two ways.

    Whether the day or the month comes first is told from the column's other dates.
    """
    readings = {text: _readings(text) for text in texts}
    orders = {next(iter(own)) for own in readings.values() if len(own) == 1} - {"any"}
    dates = {}
    for text, own in readings.items():
        fitting = {own[order] for order in own.keys() & orders} or set(own.values())
        dates[text] = fitting.pop() if len(fitting) == 1 else text
    for text in [t for t, own in readings.items() if own and dates[t] not in own.values()][:1]:
        warn(
            f"{place}: the date '{text}' could have the day or the month first, and is kept as "
            "text. Write it as YYYY-MM-DD."
        )
    return dates


def possible_dates(text: str) -> set[str]:
    return set(_readings(text).values())


def _readings(text: str) -> dict[str, str]:
    """The dates that the text can be, by whether the day or the month comes first."""
    text, parts = _MIDNIGHT.sub("", text).casefold(), {}
    if found := _YEAR_FIRST.fullmatch(text):
        parts["any"] = tuple(filter(None, found.groups()))
    elif (found := _YEAR_LAST.fullmatch(text)) and found[2] == ".":  # always from the day up
        parts["any"] = found[4], found[3], found[1]
    elif found:
        parts = {"day": (found[4], found[3], found[1]), "month": (found[4], found[1], found[3])}
    elif found := _NAMED[0].fullmatch(text) or _NAMED[1].fullmatch(text):
        for number, month in enumerate(_MONTHS.split(), start=1):
            if month.startswith(found["month"]):
                parts["any"] = found["year"], str(number), found["day"]
    dates = {}
    for order, own in parts.items():
        with suppress(ValueError):
            dates[order] = datetime.date(*map(int, own)).isoformat()
    return dates
