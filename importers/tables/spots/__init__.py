"""Tables about spots, wide or long, from any program: what their columns and rows are."""
