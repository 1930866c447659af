"""Maps of a gel for a paper: with calibrated axes and numbered spots, or with a coverage."""
