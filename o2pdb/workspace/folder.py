"""The layout of a project folder."""

from dataclasses import dataclass
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.workspace.files import safe_name

_DEFAULT_CSD = "csd"


@dataclass(frozen=True)
class Folder:
    """A project folder, and one of the databases in it."""

    root: Path
    csd: str

    @classmethod
    def at(cls, path: Path, csd: str | None = None) -> "Folder":
        """Take a project folder, or a database in its rdbms/. Neither needs to exist yet."""
        path = path.expanduser().absolute()
        if path.suffix == ".duckdb" and path.parent.name == "rdbms":
            path, csd = path.parent.parent, csd or path.stem
        if path.is_file():
            raise O2pdbError(f"{path} is a file. Name the project's folder instead.")
        if csd is None:
            names = sorted(file.stem for file in (path / "rdbms").glob("[!.]*.duckdb"))
            if len(names) > 1 and _DEFAULT_CSD not in names:
                raise O2pdbError(
                    f"{path} holds several databases ({', '.join(names)}). Pick one with --csd."
                )
            csd = names[0] if len(names) == 1 else _DEFAULT_CSD
        if safe_name(csd) != csd:
            raise O2pdbError(f"'{csd}' cannot name a database. Use letters, digits, - and _.")
        return cls(path, csd)

    @property
    def database(self) -> Path:
        return self.root / "rdbms" / f"{self.csd}.duckdb"

    @property
    def pictures(self) -> Path:
        return self.root / "tmp" if self.csd == _DEFAULT_CSD else self.root / "tmp" / self.csd

    def find(self, stem: str, *suffixes: str) -> Path | None:
        """The project's own file with this stem and one of the suffixes, in any letter case."""
        if ".xlsx" in suffixes:
            suffixes = (*suffixes, ".xls", ".ods")
        wanted = {stem + suffix for suffix in suffixes}
        # Windows hides extensions, so what looks like o2pdb.toml may be o2pdb.toml.txt.
        doubled = {name + suffix for name in wanted for suffix in (*suffixes, ".txt")}
        files = sorted(self.root.glob("*"))
        found = [file for file in files if file.name.casefold() in wanted]
        found = found or [file for file in files if file.name.casefold() in doubled]
        if len(found) > 1:
            raise O2pdbError(
                f"{self.root} has both {found[0].name} and {found[1].name}. Keep one of them."
            )
        return found[0] if found else None

    def require(self) -> None:
        if not self.root.is_dir():
            raise O2pdbError(f"There is no folder {self.root}. Check the project's path.")
