"""Lists and counts in sentences."""

from collections.abc import Iterable, Sequence


def listed(names: Iterable[object], most: int = 12, quote: str = "'") -> str:
    """The first few in quotes, and how many more there are."""
    texts = [f"{quote}{name}{quote}" for name in names]
    if len(texts) <= most:
        return ", ".join(texts)
    return f"{', '.join(texts[: most - 1])} and {len(texts) - most + 1} more"


def joined(words: Sequence[str], between: str = ", ", last: str = "and") -> str:
    """As in a sentence: a, b and c."""
    return f" {last} ".join(filter(None, [between.join(words[:-1]), *words[-1:]]))


def counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'' if count == 1 else 's'}"
