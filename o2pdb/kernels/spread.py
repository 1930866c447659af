"""Measures of spread that outliers do not sway."""

MAD_TO_SD = 1.4826  # the SD of a normal distribution over its median absolute deviation
