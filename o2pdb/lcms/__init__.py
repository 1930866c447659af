"""LC-MS runs: from peaks to spots over time and m/z, and their pairs."""
