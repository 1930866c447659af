"""The page changes a project only through `Project`, and notes each call as a command."""

import json
import re
import shlex
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from o2pdb.project import Project
from o2pdb.workspace.folder import Folder

Call = tuple[str, list[Any], dict[str, Any]]  # the method, its arguments and its keywords

_ONLY_THE_LAST = ("compare", "coverage", "normalize", "strip")  # of several in a row
_OPTIONS = {"filters": "filter", "markers": "marker", "columns": "column"}
_NO_COMMAND = {
    "describe": "samples.csv was changed",
    "remove": "a file was moved to the folder removed",
    "configure": "o2pdb.toml was changed",
    "edit": "a correction was stored, which every run applies",
    "undo": "a correction was undone",
}


class Journal:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.project = folder, Project(folder.root, folder.csd)
        self._path = folder.pictures / "viewer-commands.json"
        self._calls: list[Call] = []
        with suppress(OSError, ValueError, TypeError):  # it may be deleted like all of tmp/
            self._calls = [(a, b, c) for a, b, c in json.loads(self._path.read_bytes())]

    def call(self, method: str, /, *arguments: Any, **keywords: Any) -> Any:
        result = getattr(self.project, method)(*arguments, **keywords)
        given = {name: self._shown(own) for name, own in keywords.items() if not callable(own)}
        if self._calls and self._calls[-1][0] == method and method in _ONLY_THE_LAST:
            self._calls.pop()
        self._calls.append((method, list(map(self._shown, arguments)), given))
        self._save()
        return result

    def follow(self, moved: Mapping[Path, Path]) -> None:
        """The last call's files have moved, and it must still be possible to repeat it."""
        now, arguments = {str(old): str(new) for old, new in moved.items()}, self._calls[-1][1]
        arguments[:] = [now.get(each, each) for each in arguments]
        self._save()

    def _save(self) -> None:
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._path.write_text(json.dumps(self._calls), encoding="ascii")

    def commands(self) -> dict[str, list[str]]:
        root, csd = str(self.folder.root), self.folder.csd
        project = [root, *["--csd", csd] * (csd != "csd")]
        terminal = [_in_terminal(project, *call) for call in self._calls]
        opening = ["import o2pdb", "", f"project = {self.project!r}"]
        return {
            "terminal": [a for a, b in zip(terminal, ["", *terminal], strict=False) if a != b],
            "python": [*opening, *(_in_python(*call) for call in self._calls)],
        }

    def _shown(self, value: Any) -> Any:
        """A download was written to a scratch folder, which is no use to repeat."""
        if not isinstance(value, Path):
            return value
        return str(value) if self.folder.root in value.parents else value.name


def _in_python(method: str, arguments: list[Any], keywords: dict[str, Any]) -> str:
    words = [*map(repr, arguments), *(f"{name}={value!r}" for name, value in keywords.items())]
    return f"project.{method}({', '.join(words)})"


def _in_terminal(
    project: list[str], method: str, arguments: list[Any], keywords: dict[str, Any]
) -> str:
    if method in _NO_COMMAND:
        return f"# {_NO_COMMAND[method]}"
    options = dict(keywords)
    if method == "plot":
        arguments = [arguments[0], options.pop("out"), *arguments[1:]]
    plain = [str(each) for own in arguments for each in _words(own)]
    named = [word for name, value in options.items() for word in _option(name, value)]
    # After --, a name that begins with a hyphen is no option.
    words = [*named, "--", *plain] if any(each[:1] == "-" for each in plain) else [*plain, *named]
    return " ".join(map(_quoted, ["o2pdb", method.removesuffix("_files"), *project, *words]))


def _option(name: str, value: Any) -> Iterator[str]:
    flag = f"--{_OPTIONS.get(name, name).replace('_', '-')}"
    if name == "filters":  # each is given once
        value = {key: ",".join(map(str, _listed(own))) for key, own in value.items()}
    if name == "keep" and not value:
        yield "--no-keep"
    for each in [value] if name == "ends" else _words(value):
        if each is True:
            yield flag
        elif each is not None and each is not False:
            yield from (flag, ",".join(map(str, _listed(each))))


def _words(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return [f"{key}={each}" for key, own in value.items() for each in _listed(own)]
    return _listed(value)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _quoted(word: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w.:\\-]+", word) else '"' + word.replace('"', '""') + '"'
