"""Protein arrays, a module per format."""
