"""Image files: telling their format, decoding them, and copying them into a project."""
