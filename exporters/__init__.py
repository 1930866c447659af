"""Writing a project out: a package per family of formats, and in it a module per format.

`dispatch.FORMATS` lists the formats.
"""
