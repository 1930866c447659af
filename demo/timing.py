"""Timing a command as a user would run it."""

import os
import re
import subprocess
import sys
import time

_STAGE_LINE = re.compile(r"^(\w+) +\d+ steps? +([\d.]+) s$", re.MULTILINE)


def timed_command(*arguments: object) -> dict[str, float]:
    """Run `o2pdb` in a process of its own: seconds per stage and in all, and its peak memory."""
    command = [sys.executable, "-m", "o2pdb", *map(str, arguments)]
    start, peak = time.perf_counter(), float("nan")
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        assert process.stderr
        log = process.stderr.read()
        if sys.platform != "win32":
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{log}")
    stages = {stage: float(seconds) for stage, seconds in _STAGE_LINE.findall(log)}
    return stages | {"whole command": time.perf_counter() - start, "peak MiB": peak}
