"""The Sample Paired-spot-list File. Columns are those of `pspots` and `pairings`."""

from o2pdb.schemas.fields import Field, Record, integer, kept, number, statistic, text, window

CODE_LETTERS = {code: code[0] for code in ("SP", "PP", "AP", "US", "CP", "EP")}

# A Pspot repeats these columns of `spots` for each side, as R_<tag> and S_<tag>.
_PLACE = {
    "xLM": "x",
    "yLM": "y",
    "merX1": "mer_x1",
    "merX2": "mer_x2",
    "merY1": "mer_y1",
    "merY2": "mer_y2",
}
_MEASURES = {
    "area": "area",
    "dens": "density",
    "dPrime": "density_prime",
    "volume": "volume",
    "MaxDens": "max_density",
    "MinDens": "min_density",
    "MeanBkgDens": "mean_background",
}
_SHAPE = {"stdDev_X": "sx", "stdDev_Y": "sy"}
SPOT_COLUMNS = (*_PLACE.values(), *_MEASURES.values(), *_SHAPE.values())


def _feature(side: str, tag: str, column: str) -> Field:
    aliases = (f"{side}_{tag[0]}C",) if tag.endswith("LM") else ()
    make = integer if tag.startswith("mer") else number
    return make(f"{side}_{tag}", f"{side.lower()}_{column}", *aliases)


def _place(side: str) -> tuple[Field, ...]:
    return (
        integer(f"{side}_spotNbr", f"{side.lower()}_spot_nbr"),
        *kept("number", f"{side}_dxLM {side}_dyLM"),
        *(_feature(side, *each) for each in _PLACE.items()),
    )


PSPOT = Record(
    "Pspot",
    (
        text("LandmarkSet"),
        *_place("R"),
        *_place("S"),
        text("PairingCode", "code"),
        number("DP", "dp"),
        number("DL", "dl"),
        *(_feature(side, *each) for each in _MEASURES.items() for side in "RS"),
        *(_feature(side, *each) for side in "RS" for each in _SHAPE.items()),
        *kept("number", "R_stdDev_Mean_X R_stdDev_Mean_Y R_stdDev_Density S_stdDev_Density"),
        integer("NbrSamples_in_CsamplePrime"),
    ),
    many=True,
    bulk=True,
)

_SAMPLE = (
    *kept("text", "Sample_Type Sample_Name"),
    text("Simple_FileName", None, "Sample_FileName"),
    text("Sample_Pix_FileName", None, "Simple_Pix_FileName"),
    text("Sample_SSF_FileName", None, "Simple_SSF_FileName"),
    *window("x1", "x2", "y1", "y2"),
    *kept("integer", "Pix_Height Pix_Width"),
    *kept("statistic", "PixelSizeMicrons NbrSpots"),
    *kept("integer", "NbrSpotsPrime NbrSpotsOmitted"),
    *kept("statistic", "TotSampleDensity TotSampleDensityPrime TotOmittedDensity"),
    *kept("statistic", "TotSampleArea TotSampleAreaPrime TotSampleAreaOmitted"),
    # Ours.
    text("Sample_Kind"),
)

PAIRING_PARAMETERS = Record(
    "Pairing_parameters",
    (
        *kept("text", "date Open2Dprot_SPF_Version Project_directory Sample_Pairs_File"),
        statistic("thrSP_threshold", "thr_sp"),
        statistic("thrPP_threshold", "thr_pp"),
        integer("nbrAltLandmarks", "alternate_landmarks"),
        integer("nbrLandmarks"),
        Record("Rsample", _SAMPLE, text="Sample_Name"),
        Record("Sample", _SAMPLE, text="Sample_Name"),
    ),
)


def _counts(tag: str, suffix: str, prefix: str) -> Record:
    stored = ("US", "SP", "PP", "AP")
    return Record(
        tag,
        tuple(
            integer(f"Nbr_{c}_spots{suffix}", f"{prefix}_{c.lower()}" if c in stored else None)
            for c in (*stored, "CP", "EP")
        ),
    )


_LANDMARK = Record(
    "Landmark",
    (text("Landmark_name"), *kept("integer", "Landmark_nbr Nbr_Rsample_spots Nbr_Sample_spots")),
    many=True,
)

PAIRING_STATISTICS = Record(
    "Global_Spot_pairing_statistics",
    (
        *kept("integer", "NbrRsampleSpotsInLMS NbrSampleSpotsInLMS"),
        Record("Landmark_set_sizes", (text("list"), _LANDMARK), text="list"),
        _counts("InitialpairingStats", "Pri", "primary"),
        _counts("SecondarypairingStats", "Sec", "secondary"),
        statistic("Primary_SP_PP_pairRate", "primary_pair_rate"),
        statistic("Secondary_SP_PP_pairRate", "secondary_pair_rate"),
        statistic("meanDP_SP_PP", "mean_dp"),
        statistic("meanDPprime_SP_PP", "mean_dp_prime"),
    ),
)

SPF = Record(
    "SPF", (PAIRING_PARAMETERS, PSPOT, PAIRING_STATISTICS), wrappers=("Pspots", "PspotList")
)
