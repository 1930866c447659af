"""Reading files into a project: a package per kind of data, and in it a module per format.

`dispatch.FORMATS` lists the formats, and `inputs` finds the files that a run takes by itself.
"""
