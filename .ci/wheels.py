"""Fail unless a plain install needs no compiler on any system and Python that we claim.

A resolution from wheels alone would prove too little: pip takes a package's newest release even if
only an older one has a wheel. So this resolves as pip does, and then asks for those very wheels.
"""

import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"
SYSTEMS = {  # by uv's name: sys_platform and platform_machine
    "x86_64-pc-windows-msvc": ("win32", "AMD64"),
    "x86_64-apple-darwin": ("darwin", "x86_64"),
    "aarch64-apple-darwin": ("darwin", "arm64"),
    "x86_64-manylinux_2_28": ("linux", "x86_64"),
    "aarch64-manylinux_2_28": ("linux", "aarch64"),
}


def claimed_pythons(system: str) -> list[str]:
    """Those of requires-python, less those on which a requirement `<0` makes pip refuse."""
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    allowed = SpecifierSet(project["requires-python"]).filter(f"3.{minor}" for minor in range(100))
    needs = map(Requirement, project["dependencies"])
    refusals = [need.marker for need in needs if need.marker and need.specifier == "<0"]
    machine = dict(zip(("sys_platform", "platform_machine"), SYSTEMS[system], strict=True))
    return [
        python
        for python in allowed
        if not any(each.evaluate(machine | {"python_version": python}) for each in refusals)
    ]


def has_wheels(system: str, python: str) -> bool:
    resolve = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-python-downloads"]
    resolve += ["--python-platform", system, "--python-version", python]
    picked = subprocess.run([*resolve, PYPROJECT], stdout=subprocess.PIPE)
    if picked.returncode:
        return False
    as_wheels = [*resolve, "--only-binary", ":all:", "-"]
    return not subprocess.run(as_wheels, input=picked.stdout, stdout=subprocess.DEVNULL).returncode


def main() -> int:
    failures = 0
    for system in SYSTEMS:
        pythons = claimed_pythons(system)
        for python in (pythons[0], pythons[-1]):
            is_fine = has_wheels(system, python)
            print(f"{system}, Python {python}: {'wheels' if is_fine else 'FAILED'}", flush=True)
            failures += not is_fine
    return failures


if __name__ == "__main__":
    sys.exit(main())
