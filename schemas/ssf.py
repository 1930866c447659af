"""The Sample Spot-list File. Columns are those of `spots` and `segmentations`."""

from o2pdb.schemas.fields import Record, integer, kept, number, statistic, text, window

SAMPLE_PARAMETERS = Record(
    "Sample_parameters",
    (
        text("Sample_Name"),
        text("Simple_FileName", None, "Sample_FileName"),
        *kept("text", "Project_directory date Open2Dprot_SSF_Version"),
        *window("x1", "y1", "x2", "y2"),
        *kept("integer", "Pix_Height Pix_Width"),
        statistic("t1Area_threshold", "min_area"),
        statistic("t2Area_threshold", "max_area"),
        statistic("t1Density_threshold", "min_density"),
        statistic("t2Density_threshold", "max_density"),
        statistic("t1Range_threshold", "min_range"),
        statistic("t2Range_threshold", "max_range"),
        statistic("Percent_saturation_threshold", "saturation_percent"),
        integer("ccMinSize_threshold", "min_core_area"),
        text("Density_units"),
        integer("Background_FilterSize", "background_filter_size"),
        # Ours.
        text("Sample_Kind"),
        statistic("Spot_sigma", "spot_sigma"),
        statistic("Noise", "noise"),
        statistic("Dynamic_range", "dynamic_range"),
        statistic("Grey_levels", "grey_levels"),
    ),
)

SPOT = Record(
    "Spot",
    (
        integer("id", "spot_nbr", required=True),
        number("area", "area"),
        number("intensity", "density"),
        number("normalised_volume", "density_prime", "normalized_volume"),
        number("volume", "volume"),
        number("pixel_x_coord", "x", required=True),
        number("pixel_y_coord", "y", required=True),
        number("local_background", "background"),
        number("minDensity", "min_density"),
        number("maxDensity", "max_density"),
        number("meanDensity", "mean_density"),
        number("meanBackground", "mean_background"),
        integer("merX1", "mer_x1"),
        integer("merY1", "mer_y1"),
        integer("merX2", "mer_x2"),
        integer("merY2", "mer_y2"),
        number("sxTot", "sx"),
        number("syTot", "sy"),
        number("sxyTot", "sxy"),
        integer("ccNumber", "core_nbr"),
        text("spotBoundaryStr", "boundary"),
        # Ours.
        number("saturatedShare", "saturated_share"),
    ),
    many=True,
    bulk=True,
)


def _totals(tag: str, prefix: str, density_tag: str, density_column: str) -> Record:
    fields = (
        integer("nbr", f"{prefix}_spots"),
        statistic(density_tag, f"{prefix}_{density_column}"),
        integer("area", f"{prefix}_area"),
    )
    return Record(tag, fields)


SEGMENTER_STATISTICS = Record(
    "Global_segmenter_statistics",
    (
        _totals("total_D_spots_accepted", "sized", "density", "density"),
        _totals("total_densityPrime_spots_accepted", "accepted", "densityPrime", "density_prime"),
        _totals(
            "total_omitted_densityPrime_spots_accepted", "omitted", "densityPrime", "density_prime"
        ),
        statistic(
            "Pct_omitToAccept_densityPrime_spots_failing_t1Density_resizing", "omitted_percent"
        ),
        Record(
            "Nbr_Spots_Failing_Area_Sizing",
            (
                integer("nbr_below_t1Area_thr", "below_min_area"),
                integer("nbr_above_t2Area_thr", "above_max_area"),
                integer("nbr_below_t1Density_thr", "below_min_density"),
                integer("nbr_above_t2Density_thr", "above_max_density"),
                integer("nbr_below_t1Range_thr", "below_min_range"),
                integer("nbr_above_t2Range_thr", "above_max_range"),
                statistic("total"),
            ),
            text="total",
        ),
    ),
    aliases=("Global_segementer_statistics",),
)

SSF = Record("SSF", (SAMPLE_PARAMETERS, SPOT, SEGMENTER_STATISTICS), wrappers=("Spots", "SpotList"))
