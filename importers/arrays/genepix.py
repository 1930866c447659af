"""GenePix results and GAL files. Features are paired by their position on the slide."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from o2pdb.analysis.normalization import renormalize
from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.importers.importer import UNCHANGED, Imported, Importer
from o2pdb.importers.reading.peak_formats import name_of_file
from o2pdb.importers.reading.table import Table, first_rows, has_columns, read_grids, table_under
from o2pdb.importers.tables.sheets.own_sheet import sheet_changes
from o2pdb.store.database import Database
from o2pdb.store.imported.arrays import PLACE, describe_marks, read_features, write_features
from o2pdb.text.cells import key
from o2pdb.workspace.folder import Folder

_IS_HEADER = has_columns(["Block"], ["Row"], ["Column"], ["ID", "Name"])
_FOREGROUND = re.compile(r"F(\w+) (?:Median|Mean)", re.IGNORECASE)
_LOT_SIGNAL = re.compile(r"~RFU:[^~]*$")  # ProtoArray's names end in a figure for the lot
_LAYOUT = ["name", "id", "description", "is_control"]
_CONTROL = re.compile(r"(pos(itive)?|neg(ative)?|internal)?(control|ctrl)(spot)?\d*")
_CONTROL_OF = re.compile(  # "Control IgG", "BSA_ctrl"
    r"(?i)((pos(itive)?|neg(ative)?)[ _-]?)?(control|ctrl)[ _-][^ ]+"
    r"|[^ ]+[ _-](control|ctrl)[ _-]?\d*"
)


def _recognises(path: Path, head: bytes) -> bool:
    rows = [cells for grid in first_rows(path, head) for _, cells in grid]
    return any(cells[0].upper() == "ATF" or _IS_HEADER(cells) for cells in rows)


def _load(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterator[Imported]:
    files = [_read(path) for path in paths]
    layouts = {table.path: _layout(table) for table, _ in files if not _wavelengths(table)}
    slides: dict[str, pd.DataFrame] = {}
    said = [Imported(path, "GAL", f"{len(own)} features") for path, own in layouts.items()]
    for table, header in files:
        if not (wavelengths := _wavelengths(table)):
            continue
        features = _layout(table)
        if layouts:
            features = _named(features, *_its_layout(table.path, header, layouts))
        for wavelength in wavelengths:
            name = name_of_file(table.path) + (f"-{wavelength}" if len(wavelengths) > 1 else "")
            if name.casefold() in map(str.casefold, slides):
                raise O2pdbError(
                    f"{table.path}: another file is the sample '{name}' too. Rename one."
                )
            slides[name] = features.assign(**_measures(table, wavelength))
        content = f"{len(features)} features at {', '.join(wavelengths)} nm"
        said.append(Imported(table.path, "GenePix results", content))
    stored = read_features(db)
    if not slides:
        if not stored:
            raise O2pdbError(
                f"{paths[0]} is a layout without results. Import it with its .gpr files."
            )
        slides = {n: _named(own, *_its_layout(paths[0], {}, layouts)) for n, own in stored.items()}
    if replaced := [n for n in slides if n in stored and _differ(stored[n], slides[n])]:
        warn(f"The values of {', '.join(replaced)} replace those that were imported before.")
    is_new = write_features(db, paths[0], stored | slides)
    if is_new:
        renormalize(db)
    if is_new and (marks := describe_marks(db)):
        warn(f"{marks}See the view array_spots.")
    if changes := sheet_changes(db, folder):
        changes.write(db)
    yield from (each if is_new else Imported(each.file, each.format, UNCHANGED) for each in said)


def _differ(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    mine, theirs = (own.sort_values(PLACE)["quantity"] for own in (one, other))
    return not np.array_equal(mine, theirs, equal_nan=True)


def _read(path: Path) -> tuple[Table, dict[str, str]]:
    """The header's counts of lines and columns can be wrong, so the table is looked for."""
    with collect_warnings() as warnings:
        grids = list(read_grids(path))
    for delimiter, rows in grids:
        for index, (_, cells) in enumerate(rows):
            if len(cells) > 3 and _IS_HEADER(cells):
                table = table_under(path, cells, rows[index + 1 :], delimiter)
                if not table.rows:
                    raise O2pdbError(f"{path} has no features under its header. Export it again.")
                # GenePix always writes the ² of a heading in Latin-1, which is no news.
                if warnings and not all(map(str.isascii, map("".join, table.rows))):
                    warn(warnings[0])
                header = (own[0].partition("=") for _, own in rows[:index])
                return table, {key(name): value for name, _, value in header}
    raise O2pdbError(
        f"{path} has no row with Block, Column, Row and ID. Export it again from GenePix."
    )


def _wavelengths(table: Table) -> list[str]:
    return list(dict.fromkeys(m[1] for each in table.header if (m := _FOREGROUND.fullmatch(each))))


def _layout(table: Table) -> pd.DataFrame:
    """What was printed where, in the order of the file."""
    features = pd.DataFrame()
    for name in PLACE:
        features[name] = values = table.numbers(column := table.require(name.removesuffix("_nbr")))
        for row in np.flatnonzero(
            ~((values >= 0) & (values < 1e9) & (np.nan_to_num(values) % 1 == 0))
        )[:1]:
            raise table.error(int(row), column, "this is no whole number. Correct it.")
    for row in np.flatnonzero(features.duplicated())[:1]:
        raise table.error(int(row), column, "this block, row and column came before. Keep one row.")
    features = features.astype(int)
    for name in ("name", "id", "description"):
        features[name] = [_LOT_SIGNAL.sub("", text) for text in _texts(table, name)]
    is_typed = [
        key(text) not in ("", "0", "false", "no", "none")
        for text in _texts(table, "ControlType", "Control")
    ]
    is_called = [_is_control(*own) for own in features[_LAYOUT[:3]].itertuples(index=False)]
    return features.assign(is_control=np.logical_or(is_called, is_typed))


def _is_control(name: str, id_: str, description: str) -> bool:
    if name == "CTRL" and id_ and not re.search("(?i)control|ctrl", id_):
        name = ""  # the gene of that name, on an array of the proteome
    return any(_CONTROL.fullmatch(key(text)) for text in (name, id_, description)) or any(
        _CONTROL_OF.fullmatch(text) for text in (name, id_)
    )


def _texts(table: Table, *names: str) -> list[str]:
    column = table.find(*names)
    texts = [""] * len(table.rows) if column is None else table.texts(column)
    return ["" if text == "-" else text for text in texts]


def _measures(table: Table, wavelength: str) -> dict[str, np.ndarray]:
    def numbers(*names: str) -> np.ndarray:
        # A column is told by its exact name: without punctuation, some would be alike.
        headings = [each.casefold() for each in table.header]
        for column in (headings.index(n.casefold()) for n in names if n.casefold() in headings):
            for row in table.rows:
                row[column] = "" if row[column].casefold() == "error" else row[column]
            return table.numbers(column)
        return np.full(len(table.rows), np.nan)

    front, back = f"F{wavelength}", f"B{wavelength}"
    foreground = numbers(f"{front} Median", f"{front} Mean")
    # The plain column holds the background that GenePix was set to subtract.
    background, flag = numbers(back, f"{back} Median", f"{back} Mean"), numbers("Flags")
    if (column := table.find("Flags")) is not None:
        for row in np.flatnonzero(~(np.abs(flag) < 1e9))[:1]:
            raise table.error(
                int(row),
                column,
                "there is no flag, so the file may be cut short. Get a fresh copy.",
            )
    return {
        "foreground": foreground,
        "background": background,
        "quantity": foreground if np.isnan(background).all() else foreground - background,
        "flag": flag,
        "x": numbers("X"),
        "y": numbers("Y"),
        "area": numbers("F Pixels"),
    }


def _its_layout(
    path: Path, header: dict[str, str], layouts: dict[Path, pd.DataFrame]
) -> tuple[Path, pd.DataFrame]:
    wanted = PureWindowsPath(header.get("galfile", "")).name.casefold()
    fitting = [each for each in layouts if each.name.casefold() == wanted] or list(layouts)
    if len(fitting) > 1:
        raise O2pdbError(
            f"{path} could belong to {fitting[0]} or {fitting[1]}. Import one GAL file."
        )
    return fitting[0], layouts[fitting[0]]


def _named(features: pd.DataFrame, path: Path, layout: pd.DataFrame) -> pd.DataFrame:
    """The GAL file says what was printed, whatever the results say."""
    if not len(layout) == len(layout.merge(features[PLACE])):
        raise O2pdbError(
            f"{path} has positions that the results lack. Import the slides' own GAL file."
        )
    named = features.drop(columns=_LAYOUT).merge(layout, "left", on=PLACE)
    named["description"] = named["description"].replace("", None).fillna(features["description"])
    named["is_control"] = named["is_control"].eq(True) | features["is_control"]
    return named.fillna(dict.fromkeys(_LAYOUT[:3], ""))


IMPORTER = Importer(_recognises, _load, order=30)
