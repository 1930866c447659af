"""The landmark database: positions that correspond in two samples."""

from o2pdb.schemas.fields import Record, flag, integer, kept, number, text

LANDMARK_SET = Record(
    "LandmarkSet",
    (
        text("Sample", required=True),
        text("Rsample", required=True),
        integer("lmNbr", "landmark_nbr"),
        number("xRsample", "r_x", required=True),
        number("yRsample", "r_y", required=True),
        number("xSample", "s_x", required=True),
        number("ySample", "s_y", required=True),
        # Ours.
        integer("R_spotNbr", "r_spot_nbr"),
        integer("S_spotNbr", "s_spot_nbr"),
        flag("isGiven", "is_given"),
    ),
    many=True,
    bulk=True,
)

LANDMARK = Record(
    "LandmarkDB",
    (*kept("text", "DatabaseName Date"), LANDMARK_SET),
    aliases=("Landmark",),
    wrappers=("LandmarkSets", "LandmarkSetList"),
)
