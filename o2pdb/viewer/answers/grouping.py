"""Proposing groups, specimens and DIGE channels from the files' names."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePosixPath

Columns = dict[str, list[str]]  # each has a cell per sample

_DYE = re.compile(r"(?<![a-z])cy[ _-]?([235])(?!\d)", re.IGNORECASE)
_GEL_NAME = re.compile(r"\d|gel|^[a-z]$", re.IGNORECASE)
_STANDARD = re.compile(r"(?<![a-z])(std|standard|pool|IS)(?![a-z])", re.IGNORECASE)
_AGAIN = re.compile(
    r"(.*\d)[ _.-]*(?:(?:tech|rep|tr|run|scan|r)[a-z _.-]*\d+|[a-d])", re.IGNORECASE
)
_COUNTER = re.compile(
    r"(gel|rep(licate)?|run|scan|sample|mouse|rat|animal|patient)\d*|(r|no|nr)?\d+", re.IGNORECASE
)
_NUMBER = re.compile(r"(?<!day)(?<!week)(?<!dose)(?<!time)(?<!ph)(?<!\d)\d+$", re.IGNORECASE)
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"(?<![^\W_])(\d\d?\.\d\d?\.\d\d+|\d{{4}}\.\d\d\.\d\d|\d\d?-?{_MONTH}-?\d*)", re.IGNORECASE
)
# A sign that joins no two words is part of one, as in _-Fe and p53+-_1.
_WORD = re.compile(
    r"(?:(?<![^ _])[+-](?=[^\W\d_]))?(?:\d+[.,]\d+[^\W_]*|[^\W_]+)(?:[+-]+(?![^ _])|\+)?"
)
_MOST_SINGLE = 4  # groups of one gel each; more such names are only names


def proposal(files: Mapping[str, str | None]) -> dict[str, dict[str, str]]:
    """By sample, the cells that its name suggests. `files` has each sample's path, if any."""
    names = list(files)
    columns = _channels(names)
    own = [name for n, name in enumerate(names) if not columns or not columns["standard"][n]]
    specimens = {} if columns else _specimens(own)
    gels = dict(zip(names, columns.get("gel", ()), strict=False))
    plain = [_without_dye(name.replace(gels.get(name, ""), "", 1)) for name in own]
    stems = [_DATE.sub("0", each) for each in specimens.get("specimen", plain)]
    folders = [PurePosixPath(files[name] or "").parent.name for name in own]
    found = {
        name: {key: cells[n] for key, cells in columns.items()} for n, name in enumerate(names)
    }
    if groups := _groups(stems, folders, bool(specimens)):
        # With one stem in a group, its gels are more likely the replicates than one specimen.
        is_nested = len(set(stems)) >= 2 * len(set(groups))
        for key, cells in ({"condition": groups} | (specimens if is_nested else {})).items():
            for name, cell in zip(own, cells, strict=True):
                found[name][key] = cell
    return {
        name: kept for name, row in found.items() if (kept := {k: v for k, v in row.items() if v})
    }


def _words(name: str) -> list[str]:
    return _WORD.findall(name)


def _without_dye(name: str) -> str:
    return re.sub(f"[ _.-]?{_DYE.pattern}[ _.-]?", "_", name, flags=re.IGNORECASE).strip("_")


def _channels(names: Sequence[str]) -> Columns:
    dyes = [f"Cy{found[1]}" for name in names if (found := _DYE.search(name))]
    if len(dyes) < len(names) or len(set(dyes)) < 2:
        return {}
    sides = zip(*(_DYE.split(name, maxsplit=1)[::2] for name in names), strict=True)
    words = zip(*(_words(_without_dye(name)) for name in names), strict=False)
    for parts in (*sides, *words):
        gels = [each.strip(" _.-") for each in parts]
        is_distinct = len(set(zip(gels, dyes, strict=True))) == len(names)
        is_numbered = all(_GEL_NAME.search(each) for each in gels)  # control and heat are no gels
        if is_numbered and is_distinct and min(Counter(gels).values()) > 1:
            marked = [bool(_STANDARD.search(name)) for name in names]
            marked = marked if any(marked) else [dye == "Cy2" for dye in dyes]
            return {"gel": gels, "dye": dyes, "standard": ["yes" * each for each in marked]}
    return {}


def _specimens(names: Sequence[str]) -> Columns:
    stems = [found[1] if (found := _AGAIN.fullmatch(name)) else name for name in names]
    return {"specimen": stems} if len(set(stems)) < len(stems) else {}


def _groups(stems: Sequence[str], folders: Sequence[str], has_specimens: bool) -> list[str] | None:
    single = None
    readings = list(_readings(stems))
    # Repeated gels of ctrl1 and ctrl2 are of two specimens; but those of T0 and T2, of two times.
    if has_specimens and not any(re.search(r"\D0$", each) for each in readings[0]):
        sizes = Counter(dict(zip(stems, readings[1], strict=True)).values())
        readings = readings[min(sizes.values()) > 1 :]
    for labels in ([each * (each != "ppx") for each in folders], *readings):
        spelled: dict[str, str] = {}
        labels = [spelled.setdefault(each.casefold(), each) for each in labels]
        if all(labels) and len(spelled) > 1:
            if min(Counter(labels).values()) > 1:
                return labels
            if len(labels) <= _MOST_SINGLE and all(each.isalpha() and each[1:] for each in labels):
                single = single or labels
    return single


def _readings(stems: Sequence[str]) -> Iterator[list[str]]:
    """What is left without the words that all share and those that count; the finest first."""
    rows = list(map(_words, stems))
    shared = set.intersection(*({word.casefold() for word in row} for row in rows)) if rows else ()
    rows = [[word for word in row if word.casefold() not in shared] for row in rows]
    named = [[word for word in row if not _COUNTER.fullmatch(word)] for row in rows]
    yield [" ".join(row) for row in named]
    yield [_NUMBER.sub("", " ".join(row)) for row in named]
    yield [re.sub(r"(?<=[a-z])[A-Z]$", "", " ".join(row)) for row in named]
    for words in zip(*named, strict=False):
        yield [re.sub(r"(?<=\D)\d+$", "", word) for word in words]
