"""Statistics on the composite database: normalising, comparing and exploring.

The arithmetic works on arrays and frames. Nothing here opens a project or reads a file.
"""
