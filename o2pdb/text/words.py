"""Lists in messages."""

from collections.abc import Iterable


def listed(names: Iterable[object], most: int = 12, quote: str = "'") -> str:
    """The first few in quotes, and how many more there are."""
    texts = [f"{quote}{name}{quote}" for name in names]
    if len(texts) <= most:
        return ", ".join(texts)
    return f"{', '.join(texts[: most - 1])} and {len(texts) - most + 1} more"
