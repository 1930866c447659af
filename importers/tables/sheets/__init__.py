"""Tables with a row per sample: the design of a study."""
