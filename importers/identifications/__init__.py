"""What says which protein a spot is: search results, cross-links and reference maps."""
