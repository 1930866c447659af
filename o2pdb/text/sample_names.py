"""The ways in which programs respell the name of a sample."""

import re
from collections.abc import Iterable
from pathlib import PureWindowsPath


def without_path(name: str) -> str:
    """Without the folder and the extension of its file."""
    return re.sub(r"\.[A-Za-z]{3,5}$", "", PureWindowsPath(name).name if "." in name else name)


def loosely_alike(texts: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """By text, the one name that has its words, unless another text has them too."""
    sides: list[dict[str, list[str]]] = [{}, {}]
    for side, given in zip(sides, (texts, names), strict=True):
        for each in given:
            side.setdefault(_words(each), []).append(each)
    pairs = ((own, sides[1].get(words, [])) for words, own in sides[0].items() if words)
    return {own[0]: theirs[0] for own, theirs in pairs if len(own) == len(theirs) == 1}


def _words(name: str) -> str:
    """R puts points between them, and an X before a first digit."""
    return " ".join(
        re.findall(r"[^\W_]+|[+\u2212]", re.sub(r"^X(?=\d)", "", without_path(name)).casefold())
    )
