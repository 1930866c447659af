"""One class per kind of edit, with its check, its words, its effect and its undo.

Every run plans with these, so they import kernels only inside functions.
"""
