"""Text as people save and type it: encodings, names, numbers and dates.

Settings, importers and statistics all read such text, so it lies below them.
"""
