"""Flat tables for spreadsheets, notebooks and spot cutters, a module per format."""
