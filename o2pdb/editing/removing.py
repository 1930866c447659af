"""Taking a sample's file out of the project, without deleting it."""

from itertools import count

from o2pdb.editing.describing import drop_rows
from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.importers.inputs import find_inputs, known_samples
from o2pdb.store import names
from o2pdb.study.session import reading
from o2pdb.workspace.folder import Folder


def remove_sample(folder: Folder, sample: str) -> list[str]:
    folder.require()
    with reading(folder) as db:
        with collect_warnings():
            files = {each.name: each.file for each in find_inputs(folder.root, known_samples(db))}
        path = folder.root / files[name := names.choose("scan or run", sample, files)]
        gone = [other for other, file in files.items() if file == files[name]]
        places = (folder.root / ("removed" + f"-{n}" * (n > 1)) / path.name for n in count(1))
        place = next(each for each in places if not each.exists())
        try:
            place.parent.mkdir(exist_ok=True)
            path.rename(place)
        except OSError as error:
            raise O2pdbError(
                f"{path} cannot be moved ({error.strerror}). Close it in any other program."
            ) from error
        try:
            drop_rows(folder, db, gone)
        except O2pdbError:
            place.rename(path)
            raise
    return gone
