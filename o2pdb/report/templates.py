"""Filling in HTML templates, in which all that a user wrote stays text."""

from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd


def render(name: str, **values: Any) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["number"] = _number
    source = (files("o2pdb.report") / name).read_text(encoding="utf-8")
    return environment.from_string(source).render(**values)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows in which every kind of null is None."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _number(value: float | None, format: str = ",d") -> str:
    if value is None:
        return ""
    return f"{int(value) if format.endswith('d') else value:{format}}".replace("-", "−")
