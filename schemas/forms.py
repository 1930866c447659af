"""The five formats, and the tab-delimited forms that four of them have."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from o2pdb.schemas.accession import ACCESSION, SAMPLE_ENTRY
from o2pdb.schemas.csd import CSD
from o2pdb.schemas.fields import Record
from o2pdb.schemas.landmark import LANDMARK, LANDMARK_SET
from o2pdb.schemas.spf import PSPOT, SPF
from o2pdb.schemas.ssf import SPOT, SSF

# In the order in which they are imported.
ROOTS = {"accession": ACCESSION, "ssf": SSF, "landmark": LANDMARK, "spf": SPF, "csd": CSD}


@dataclass(frozen=True)
class Form:
    """A table with one `row` per line."""

    row: Record
    telling: tuple[str, ...]  # the columns that give it away
    # Columns with one value throughout, and where that belongs. The first for a place is written.
    preface: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


# In the order in which they are tried: landmarks too may have spot numbers, and all a sample.
FORMS = {
    "landmark": Form(LANDMARK_SET, ("xRsample", "yRsample", "xSample", "ySample")),
    "ssf": Form(
        SPOT,
        ("id", "pixel_x_coord", "pixel_y_coord"),
        {
            "Sample_Name": ("Sample_parameters", "Sample_Name"),
            "Sample": ("Sample_parameters", "Sample_Name"),
            "Sample_Kind": ("Sample_parameters", "Sample_Kind"),
            "Density_units": ("Sample_parameters", "Density_units"),
        },
    ),
    "spf": Form(
        PSPOT,
        ("R_spotNbr", "S_spotNbr"),
        {
            "Rsample": ("Pairing_parameters", "Rsample", "Sample_Name"),
            "Sample": ("Pairing_parameters", "Sample", "Sample_Name"),
            "Sample_Name": ("Pairing_parameters", "Sample", "Sample_Name"),
        },
    ),
    "accession": Form(SAMPLE_ENTRY, ("Sample",)),
}
