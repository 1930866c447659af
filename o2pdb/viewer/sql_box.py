"""The SQL box. A query runs in a process of its own, since not all of DuckDB can be interrupted."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from o2pdb.errors import O2pdbError
from o2pdb.exporters.tables.tabular import as_text_not_formula

SECONDS = 15.0
_SHOWN_ROWS, _CSV_ROWS = 500, 500_000
_ELSEWHERE = "Narrow it, or use the command o2pdb sql, which has no limits."


def ask(database: Path, query: str, as_csv: bool = False) -> dict[str, Any] | bytes:
    """The first rows of the result; or all of them as CSV, which is never cut short."""
    most = _CSV_ROWS if as_csv else _SHOWN_ROWS
    request = {"database": str(database), "query": str(query), "rows": most, "seconds": SECONDS}
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(Path(__file__).with_name("sql_process.py"))],
            input=json.dumps(request).encode(),
            capture_output=True,
            timeout=SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise O2pdbError(f"The query was stopped after {SECONDS:g} s. {_ELSEWHERE}") from None
    if done.returncode == 1:  # Python's own status for an exception
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise O2pdbError(f"The SQL box failed ({cause}). Use the command o2pdb sql instead.")
    if done.returncode:
        raise O2pdbError(f"The query needs too much memory. {_ELSEWHERE}")
    answer: dict[str, Any] = json.loads(done.stdout)
    if "error" in answer:
        raise O2pdbError(answer["error"])
    if not as_csv:
        return answer | {"rows": [list(map(_for_the_page, row)) for row in answer["rows"]]}
    if answer["is_cut"]:
        raise O2pdbError(f"The result has more than {most:,} rows. {_ELSEWHERE}")
    text = io.StringIO()
    rows = [answer["columns"], *answer["rows"]]
    csv.writer(text).writerows(map(as_text_not_formula, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # the mark makes Excel read it as UTF-8


def _for_the_page(value: object) -> object:
    """JavaScript would round a long integer."""
    return str(value) if isinstance(value, int) and abs(value) > 2**53 else value
