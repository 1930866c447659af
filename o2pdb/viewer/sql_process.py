"""Run as a script by `sql_box`: one query from standard input, its result to standard output."""

import json
import math
import os
import sys
import threading
import time
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb

_MOST_BYTES = 1536 << 20  # of the process; DuckDB's own limit does not count single values
_MOST_CHARACTERS = 100_000_000
_TOO_MUCH = 3  # the exit status
_CONFINED = """
    set temp_directory = ''; set memory_limit = '1GB'; set threads = 2;
    set autoinstall_known_extensions = false; set autoload_known_extensions = false;
    set python_enable_replacements = false; pragma disable_progress_bar;
    set enable_external_access = false; set lock_configuration = true
"""


def _answer(database: str, query: str, rows: int) -> dict[str, Any]:
    with duckdb.connect(database, read_only=True) as connection:
        connection.execute(_CONFINED)
        if not _is_one_query(connection, query):
            return {"error": "Give one query that only reads, such as: select * from expression"}
        result = connection.execute(query)
        columns = [column[0] for column in result.description]
        found = result.fetchmany(rows + 1)
    plain = [[_plain(value) for value in row] for row in found[:rows]]
    return {"columns": columns, "rows": plain, "is_cut": len(found) > rows}


def _is_one_query(connection: duckdb.DuckDBPyConnection, query: str) -> bool:
    """Of one pivot, DuckDB 1 makes several statements, and DuckDB 2 a MULTI, whatever it does."""
    kinds = [each.type.name for each in connection.extract_statements(query)]
    bare = query.strip().rstrip(";")
    if kinds == ["MULTI"]:
        try:
            return bool(connection.extract_statements(f"from ({bare}\n)"))
        except duckdb.ParserException:
            return False
    return (kinds if ";" in bare else kinds[-1:]) == ["SELECT"]


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral() else float(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, str | int) else str(value)


def _peak_bytes() -> int:
    if sys.platform == "win32":
        import ctypes

        counters = (ctypes.c_size_t * 9)()  # PROCESS_MEMORY_COUNTERS of a 64-bit process
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.psapi.GetProcessMemoryInfo(this_process, counters, ctypes.sizeof(counters))
        return int(counters[1])
    if sys.platform == "linux":  # where getrusage would start from the parent's peak
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _watch(seconds: float) -> None:
    """End this process if it grows too large, or outlives the viewer that should have ended it."""
    deadline = time.monotonic() + seconds + 5
    while time.monotonic() < deadline and _peak_bytes() < _MOST_BYTES:
        time.sleep(0.02)
    os._exit(_TOO_MUCH)


def _main() -> None:
    request = json.load(sys.stdin)
    threading.Thread(target=_watch, args=[request.pop("seconds")], daemon=True).start()
    try:
        text = json.dumps(_answer(**request))
    except (duckdb.OutOfMemoryException, MemoryError):
        sys.exit(_TOO_MUCH)
    except (duckdb.Error, ValueError, OverflowError) as error:
        text = json.dumps({"error": f"The query failed. {str(error)[:2000]}"})
    if len(text) > _MOST_CHARACTERS:
        sys.exit(_TOO_MUCH)
    sys.stdout.write(text)


if __name__ == "__main__":
    _main()
