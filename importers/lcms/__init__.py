"""LC-MS runs and feature lists, a module per format."""
