"""LC-MS runs as samples: x is the retention time in seconds, and y is m/z."""

KIND = "lc-ms"  # of their samples
