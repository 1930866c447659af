"""MIAPE-GI: how the images were analysed, from the methods and parameters on record."""

from collections.abc import Sequence
from pathlib import Path

from o2pdb.editing.catalogue import KINDS, applied_by
from o2pdb.editing.kinds.conditions import Condition
from o2pdb.editing.kinds.masks import drawn_edits
from o2pdb.editing.log import read_edits
from o2pdb.errors import O2pdbError
from o2pdb.exporters.standards.elements import Element, add, add_known, as_text, write_tree
from o2pdb.exporters.standards.facts import Method, read_gels, read_methods
from o2pdb.exporters.standards.miape import add_image, add_named, image_id, start_document
from o2pdb.pipeline.assumed import mask_words
from o2pdb.schemas.fields import Node
from o2pdb.store.database import Database
from o2pdb.store.names import rsample_name
from o2pdb.study import account
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.metadata import Metadata, read_metadata

_MATCHING = ("landmark", "pair", "align", "build", "join")
_READING = (
    "page",
    "polarity",
    "red_weight",
    "green_weight",
    "blue_weight",
    "response",
    "response_reason",
    "cwx1",
    "cwy1",
    "cwx2",
    "cwy2",
    "density_units",
)


def export(db: Database, folder: Folder, out: Path) -> None:
    samples, methods = read_gels(db, folder, "miape-gi"), read_methods(db)
    study = read_metadata(folder, "miape-gi")
    if not methods:
        raise O2pdbError(f'No analysis is on record. Do one with: o2pdb run "{folder.root}"')
    if read_edits(db) and not db.value("select is_current from csd_state"):
        raise O2pdbError(
            "The results are not up to date, so the edits on record may not be in them. "
            f'Apply them first with: o2pdb run "{folder.root}"'
        )
    root = start_document(db, "GI", study)
    for sample in samples:
        add_image(root, "GI_Image", sample)
    for (version,) in db.rows("select distinct software_version from steps order by 1"):
        add(add_named(root, "GI_Image_Analysis_Software", "o2pdb"), "Version", version)
    _design(root, db, study)
    if "image_preparation" in study:
        step = add(root, "GI_Image_Preparation_Step")
        add_known(step, Name="image preparation", Parameters=study["image_preparation"])
    for sample in samples:
        _processing(root, db, sample)
    _extraction(add(root, "GI_Data_Extraction"), db, samples, methods)
    _analyses(root, db)
    ((spots, rspots),) = db.rows("select (select count(*) from spots), count(*) from rspots")
    matches = f"{rspots} Rspots, in the view expression of {folder.database.name}"
    notes = _edits(db, [name for name, kind in KINDS.items() if not kind.corrects])
    add_known(
        add(root, "GI_Data_Reporting"),
        Name="composite sample database",
        Feature_List=f"{spots} spots, in the view sample_spots of {folder.database.name}",
        Matches_List=f"{matches}. {notes}" if notes else matches,
        Results_URI=study.get("url"),
    )
    write_tree(out, root)


def _design(root: Element, db: Database, study: Metadata) -> None:
    groups = [
        f"{condition}: {', '.join(samples)}"
        for condition, samples in db.rows(
            "select condition, list(sample order by sample) from sample_conditions "
            "group by condition order by condition"
        )
    ]
    groups += [
        f"{name} is left out" + (f" ({reason})" if reason else "")
        for name, *_, reason in [*account.exclusions(db), *account.failures(db)]
    ]
    groups += [edit.description for edit in read_edits(db, [Condition.name])]
    add_known(
        add(root, "GI_Analysis_Design"),
        Name=study["title"],
        Type=study.get("design"),
        Replicates=study.get("replicates"),
        Groups="; ".join(groups),
        Standards="an internal standard on each gel" if account.has_ratios(db) else None,
    )


def _analyses(root: Element, db: Database) -> None:
    if calibration := " ".join(account.calibration(db)):
        add_known(
            add(root, "GI_Data_Analysis"),
            Name="pI and molecular weight",
            Type="calibration",
            Intent=calibration,
            Parameters=_marks(db),
        )
    for name, kind, design, parameters, version in db.rows(
        "select analysis, kind, design, parameters, software_version from stored_analyses "
        "where is_current order by finished_at, analysis"
    ):
        analysis = add_known(
            add(root, "GI_Data_Analysis"),
            Name=name,
            Type=kind,
            Intent=design,
            Parameters=parameters,
        )
        add(add_named(analysis, "GI_Data_Analysis_Software", "o2pdb"), "Version", version)


def _marks(db: Database) -> str:
    """The places on the Rsample whose pI or weight was given."""
    marks = []
    for x, y, pi, kda in db.rows(
        "select x, y, pi, mw_kda from calibration_places where x + y is not null "
        "order by is_strip desc, is_band desc, pi, mw_kda desc"
    ):
        marks += [f"pI {pi:g} at x = {x:.1f}"] if pi is not None else []
        marks += [f"{kda:g} kDa at ({x:.1f}, {y:.1f})"] if kda is not None else []
    return "; ".join(marks)


def _processing(root: Element, db: Database, sample: Node) -> None:
    """How grey levels became densities, and what was left out."""
    said = [f"{column} = {as_text(sample[column])}" for column in _READING if column in sample]
    wedge = db.rows(
        "select grey, density from wedge_steps where sample_id = ? order by step_nbr",
        sample["sample_id"],
    )
    if wedge:
        said.append("wedge = " + " ".join(f"{grey:g}:{density:g}" for grey, density in wedge))
    said += [
        edit.description
        for edit in read_edits(db, applied_by("accession"))
        if edit.sample_id == sample["sample_id"]
    ]
    masked = [f"left out: {words}"] if (words := mask_words(db, sample["name"])) else []
    masked += [e.description for e in drawn_edits(db) if e.sample_id == sample["sample_id"]]
    steps = {"conversion to density": ", ".join(said), "masking": "; ".join(masked)}
    if said or masked:
        processing = add_known(add(root, "GI_Image_Processing"), Name=sample["name"])
        add(processing, "GI_Processing_Input_Image", Image_Ref=image_id(sample))
        for name, parameters in steps.items():
            if parameters:
                step = add_named(processing, "GI_Image_Processing_Step", name)
                add(step, "Parameters", parameters)


def _extraction(
    extraction: Element, db: Database, samples: list[Node], methods: list[Method]
) -> None:
    add(extraction, "Name", "spot detection, matching and quantitation")
    for sample in samples:
        add(extraction, "GI_Extraction_Input_Image", Image_Ref=image_id(sample))
    rsample = rsample_name(db)
    ((given, count),) = db.rows("select count_if(is_given), count(*) from landmarks")
    landmarks = f"{count - given} found automatically, {given} given" if count else None
    for order, method in enumerate(methods, start=1):
        if method.stage == "segment":
            detection = _algorithm(extraction, "GI_Feature_Detection", db, method)
            add_known(detection, Editing=_edits(db, applied_by("build")), Step_Order=order)
        elif method.stage in _MATCHING:
            # The images are laid on their mean, in which no gel is the reference.
            is_paired = method.stage != "align" and method.name != "consensus"
            add_known(
                _algorithm(extraction, "GI_Matching", db, method),
                Reference_Image=rsample if is_paired else None,
                Landmarks=landmarks if is_paired else None,
                Editing=_edits(db, applied_by(method.stage)),
                Step_Order=order,
            )
    quantitation = add_known(
        add(extraction, "GI_Feature_Quantitation"), Name="quantity", Type=_quantity(db, methods)
    )
    for method in methods:
        if method.stage == "normalize":
            _algorithm(quantitation, "GI_Feature_Quantitation_Normalization", db, method)
        elif method.stage not in ("segment", *_MATCHING):
            _algorithm(quantitation, "GI_Feature_Quantitation_Algorithm", db, method)


def _quantity(db: Database, methods: list[Method]) -> str:
    ours = {method.stage for method in methods if method.version}
    if "quantify" in ours:
        words = "volume of each Rspot on each image, above the background"
    else:
        own = ["integrated density of the sample's own spot, less background"] * ("segment" in ours)
        is_imported = any(m.stage in ("segment", "build") for m in methods if not m.version)
        words = ", or ".join(own + ["as imported"] * is_imported)
    return words + ", as a ratio to the gel's internal standard" * account.has_ratios(db)


def _edits(db: Database, kinds: Sequence[str]) -> str:
    return "; ".join(edit.description for edit in read_edits(db, kinds))


def _algorithm(parent: Element, tag: str, db: Database, method: Method) -> Element:
    further = account.particulars(db, method.stage) if method.version else []
    return add_known(
        add_named(parent, tag, method.name),
        Version=method.version,
        Description=" ".join([method.sentence(), *further]),
        Parameters=method.parameters,
    )
