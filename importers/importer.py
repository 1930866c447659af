"""What an importer is to the dispatcher, and the words in which it reports."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.workspace.files import visible_files


@dataclass(frozen=True)
class Imported:
    """What one file brought."""

    file: Path
    format: str
    content: str  # such as "37 spots", or "unchanged"
    account: tuple[str, ...] = ()  # lines on what was taken for what, and what was left out


@dataclass(frozen=True)
class Importer:
    """`recognises` gets a file and its first bytes, and says whether it is of this format.

    `load` gets all the files that were recognised, inside the import's one transaction, from the
    lowest `order` up. It also gets, as keywords, those of `options` that were given.
    """

    recognises: Callable[[Path, bytes], bool]
    load: Callable[..., Iterable[Imported]]
    order: int
    options: tuple[str, ...] = ()


def listed_files(paths: Sequence[Path]) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether the user named it or only its folder."""
    for path in paths:
        if path.is_dir():
            for file in visible_files(path, path.rglob("*")):
                if file.relative_to(path).parts[0] not in ("rdbms", "tmp", "cache", "batch"):
                    yield file, False
        elif path.exists():
            yield path, True
        else:
            raise O2pdbError(f"There is no file or folder {path}. Check the path.")


UNCHANGED = "unchanged"
