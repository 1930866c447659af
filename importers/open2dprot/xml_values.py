"""From the text of Open2Dprot's fields to values, one at a time or a column at once."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from o2pdb.schemas.fields import GREATEST_INTEGER, LEAST_INTEGER, Field

_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_NUMBER = re.compile(r"[+-]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|inf|infinity)", re.ASCII)
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def unquoted(text: str | None) -> str | None:
    """The string without the quotes that Open2Dprot puts around it; None if that leaves nothing."""
    text = (text or "").strip()
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1]
    return unicodedata.normalize("NFC", text) or None


def value_of(field: Field, text: str | None) -> Any:
    """The value, or None if there is none. A ValueError says what is wrong."""
    text = unquoted(text)
    if field.kind == "text" or text is None:
        return text
    plain = text.strip().casefold().replace("\u2212", "-")
    if plain in ("", "nan", "null"):
        return None
    shown = f"{field.tag} is '{text[:40]}'"
    if field.kind == "flag":
        if plain not in _FLAGS:
            raise ValueError(f"{shown}. Give true or false.")
        return _FLAGS[plain]
    if not _NUMBER.fullmatch(plain):
        raise ValueError(f"{shown}, which is not a number. Correct it.")
    if _TWO_WAYS.fullmatch(plain):
        raise ValueError(f"{shown}, which reads two ways. Write it without a comma.")
    value = float(plain.replace(",", "."))
    if not is_allowed(field, np.array([value]))[0]:
        wanted = "a whole number below 2,147,483,648" if field.kind == "integer" else "finite"
        raise ValueError(f"{shown}, which is not {wanted}. Correct it.")
    return int(value) if field.kind == "integer" else value


def column_of(field: Field, texts: Sequence[str | None]) -> np.ndarray:
    """Text as objects with None for blanks; all else as floats with NaN."""
    if field.kind == "text":
        distinct = {text: unquoted(text) for text in set(texts)}
        return np.array([distinct[text] for text in texts], object)
    if field.kind != "flag":
        with suppress(ValueError, TypeError):
            if "_" not in "".join(texts):  # type: ignore[arg-type]
                values = np.fromiter(map(float, texts), np.float64, len(texts))  # type: ignore[arg-type]
                if is_allowed(field, values).all():
                    return values
    parsed = (value_of(field, text) for text in texts)
    return np.array([math.nan if value is None else value for value in parsed], float)


def is_allowed(field: Field, values: np.ndarray) -> np.ndarray:
    """Mask of the numbers that the field can hold. NaN stands for none."""
    if field.kind == "integer":
        in_range = (values >= LEAST_INTEGER) & (values <= GREATEST_INTEGER)
        return np.isnan(values) | (in_range & (values == np.rint(values)))
    return ~np.isinf(values) | (field.kind == "statistic")
