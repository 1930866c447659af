"""Frames and arrays, as they go to the page."""

import base64
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.exporters.tables.tabular import plain_rows

Answer = dict[str, Any]


def table(frame: pd.DataFrame) -> Answer:
    return {"columns": list(frame.columns), "rows": plain_rows(frame)}


def packed(values: np.ndarray, kind: str = "<f4") -> str:
    return base64.b64encode(values.astype(kind).tobytes()).decode()
